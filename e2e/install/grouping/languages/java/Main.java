package shop;

import java.io.PrintWriter;
import java.io.StringWriter;

public class Main {
    static class Cart {
        static int size(String name, String note) {
            if (note == null) return name.length();
            return name.trim().length();
        }
        static void load(String name) { throw new IllegalStateException("nothing is stored for " + name); }
        static void query() throws Exception { database().executeQuery("SELECT * FROM cart"); }
        static int depth(int n) { return n % 2 == 0 ? depth(n + 1) : Mail.depth(n + 1); }
    }

    static class Mail {
        static int size(String name) { return name.length(); }
        static void query() throws Exception { database().executeQuery("SELECT * FROM mail"); }
        static int depth(int n) { return Cart.depth(n); }
    }

    interface Work { void run() throws Exception; }

    static java.sql.Statement database() throws Exception {
        return java.sql.DriverManager.getConnection("jdbc:h2:mem:").createStatement();
    }

    static String quote(String text) {
        return '"' + String.valueOf(text).replace("\"", "\\\"").replace("\n", "\\n").replace("\t", "\\t") + '"';
    }

    static void record(String name, Work work) {
        try { work.run(); }
        catch (Throwable error) {
            var stack = new StringWriter();
            error.printStackTrace(new PrintWriter(stack));
            System.out.printf("{\"name\":%s,\"type\":%s,\"message\":%s,\"stacktrace\":%s}%n",
                quote(name), quote(error.getClass().getName()), quote(error.getMessage()), quote(stack.toString()));
        }
    }

    public static void main(String[] args) {
        record("length", () -> Cart.size(null, null));
        record("trim", () -> Cart.size(null, ""));
        record("mail", () -> Mail.size(null));
        record("alice", () -> Cart.load("alice"));
        record("bob", () -> Cart.load("bob"));
        record("cart query", () -> Cart.query());
        record("mail query", () -> Mail.query());
        for (int n = 0; n < 3; n++) {
            int start = n;
            record("overflow " + n, () -> Cart.depth(start));
        }
    }
}
