using System.Diagnostics;
using System.Text.RegularExpressions;

namespace MetaBridge.Workbench.Tests;

/// <summary>A <c>metabridge</c> process that serves on loopback.</summary>
internal sealed partial class Server(ChildProcess child, TemporaryFolder folder, Uri address) : IAsyncDisposable
{
    public ChildProcess Child => child;

    public Uri Address => address;

    public static ProcessStartInfo Command(params string[] arguments)
    {
        string program = Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "metabridge.exe" : "metabridge");
        var start = new ProcessStartInfo(program, arguments);
        foreach (string name in start.Environment.Keys.Where(name => name.StartsWith("METABRIDGE_", StringComparison.Ordinal)).ToList())
            start.Environment.Remove(name);
        return start;
    }

    /// <summary>Runs a command that must succeed, and returns its standard output alone.</summary>
    public static async Task<string> OutputOfAsync(string[] arguments)
    {
        var start = Command(arguments);
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        using var process = Process.Start(start);
        var errors = process.StandardError.ReadToEndAsync();
        string output = await process.StandardOutput.ReadToEndAsync().WaitAsync(Wait.Limit);
        await process.WaitForExitAsync();
        Assert.True(process.ExitCode == 0, await errors);
        return output;
    }

    public static string KeyOf(string client) => $"key-of-{client}-0123456789abcdef";

    /// <param name="clients">Each gets the key <see cref="KeyOf"/>. With none, the server has no keys.</param>
    public static Task<Server> ServeAsync(string[] clients, int port = 0, params string[] options)
    {
        var folder = new TemporaryFolder();
        string[] usual = ["--grpc-port", "0", "--http-port", $"{port}", "--threads", "1", "--data-dir", folder.Path];
        var start = Command(["serve", .. usual, .. options]);
        start.Environment["METABRIDGE_API_KEYS"] = string.Join(',', clients.Select(client => $"{client}:{KeyOf(client)}"));
        return StartAsync(start, folder);
    }

    public static async Task<Server> StartAsync(ProcessStartInfo start, TemporaryFolder folder)
    {
        var child = new ChildProcess(start);
        try
        {
            await child.PrintedAsync(start.ArgumentList[0] == "open" ? "Press Ctrl-C" : "MetaBridge is ready.");
            return new Server(child, folder, new Uri(HttpAddress().Match(child.Output).Value));
        }
        catch
        {
            await child.DisposeAsync();
            folder.Dispose();
            throw;
        }
    }

    /// <summary>Calls as the page does.</summary>
    public HttpClient ClientOf(string client)
    {
        var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = address };
        http.DefaultRequestHeaders.Add("X-Requested-With", "workbench");
        if (client is not null)
            http.DefaultRequestHeaders.Authorization = new("Bearer", KeyOf(client));
        return http;
    }

    public async ValueTask DisposeAsync()
    {
        await child.DisposeAsync();
        folder.Dispose();
    }

    [GeneratedRegex(@"(?<=HTTP: |is at )http://\S+")]
    private static partial Regex HttpAddress();
}
