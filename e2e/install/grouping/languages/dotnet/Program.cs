namespace Shop;

class Cart
{
    public static int Total(string[] items) => items.Length;
    public static async Task<int> Load(string id)
    {
        await Task.Yield();
        return int.Parse(id);
    }
}

class Mail
{
    public static int Total(string[] items) => items.Length;
    public static void Send(string port)
    {
        try { int.Parse(port); }
        catch (FormatException cause) { throw new InvalidOperationException("cannot send\nat all", cause); }
    }
}

class Program
{
    static void Record(string name, Action work)
    {
        try { work(); }
        catch (Exception error)
        {
            var (type, message, stacktrace) = (error.GetType().FullName, error.Message, error.ToString());
            Console.WriteLine(System.Text.Json.JsonSerializer.Serialize(new { name, type, message, stacktrace }));
        }
    }

    static void Main()
    {
        Record("cart", () => Cart.Total(null));
        Record("mail", () => Mail.Total(null));
        Record("load abc", () => Cart.Load("abc").GetAwaiter().GetResult());
        Record("load xyz", () => Cart.Load("xyz").GetAwaiter().GetResult());
        Record("cause", () => Mail.Send("x"));
        Record("aggregate", () => Task.WaitAll(Task.Run(() => Mail.Send("x")), Task.Run(() => Cart.Total(null))));
    }
}
