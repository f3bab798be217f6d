using System.Diagnostics;
using System.Text.RegularExpressions;

namespace MetaBridge.Harness;

/// <summary>A <c>metabridge serve</c> process.</summary>
internal sealed partial class NodeProcess(ChildProcess child, Client client) : IAsyncDisposable
{
    /// <summary>The executable to run: that in METABRIDGE_UNDER_TEST, or else the one built beside this assembly.</summary>
    public static string Program { get; set; } = Environment.GetEnvironmentVariable("METABRIDGE_UNDER_TEST")
        ?? Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "metabridge.exe" : "metabridge");

    public ChildProcess Child => child;

    public Client Client => client;

    /// <summary>Starts the program with none of this process's own MetaBridge or OpenTelemetry settings.</summary>
    public static ChildProcess Launch(IEnumerable<string> arguments, IReadOnlyDictionary<string, string>? environment = null)
    {
        var start = new ProcessStartInfo(Program, arguments);
        foreach (var name in start.Environment.Keys.Where(name => OwnSetting().IsMatch(name)).ToList())
            start.Environment.Remove(name);
        foreach (var (name, value) in environment ?? new Dictionary<string, string>())
            start.Environment[name] = value;
        return new ChildProcess(start);
    }

    /// <summary>Serves on free ports, and returns when the node is ready.</summary>
    public static Task<NodeProcess> ServeAsync(
        string[] arguments, IReadOnlyDictionary<string, string>? environment = null, string? key = null) =>
        ReadyAsync(Launch(["serve", "--grpc-port", "0", "--http-port", "0", .. arguments], environment), key);

    public static async Task<NodeProcess> ReadyAsync(ChildProcess child, string? key = null)
    {
        try
        {
            await child.PrintedAsync("MetaBridge is ready.");
        }
        catch
        {
            await child.DisposeAsync();
            throw;
        }
        var urls = Address().Matches(child.Output).ToDictionary(match => match.Groups[1].Value, match => new Uri(match.Groups[2].Value));
        return new NodeProcess(child, new Client(urls.GetValueOrDefault("gRPC"), urls["HTTP"], key));
    }

    public ValueTask DisposeAsync()
    {
        client.Dispose();
        return child.DisposeAsync();
    }

    [GeneratedRegex(@" (gRPC|HTTP): (http\S+)")]
    private static partial Regex Address();

    [GeneratedRegex("^(METABRIDGE|OTEL)_")]
    private static partial Regex OwnSetting();
}
