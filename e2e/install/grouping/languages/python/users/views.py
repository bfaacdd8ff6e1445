def show(row):
    return row["id"]
