import json
import sqlite3
import traceback

from orders import views as orders
from users import views as users


def ship(order):
    if order.get("home"):
        return order["address"]["street"]
    return order["locker"]["street"]


def query(sql):
    return sqlite3.connect(":memory:").execute(sql)


def load(name):
    raise LookupError(f"nothing for {name}")


def record(name, work):
    try:
        work()
    except Exception as error:
        print(json.dumps({"name": name, "type": type(error).__name__, "message": str(error), "stacktrace": traceback.format_exc()}))


record("users", lambda: users.show({}))
record("orders", lambda: orders.show({}))
record("address", lambda: ship({"home": 1, "address": {}}))
record("locker", lambda: ship({"locker": {}}))
record("cart query", lambda: query("SELECT * FROM cart"))
record("mail query", lambda: query("SELECT * FROM mail"))
record("alice", lambda: load("alice"))
record("bob", lambda: load("bob"))
