using System.Net;
using System.Net.Sockets;
using Grpc.Core;

namespace MetaBridge.Service.Tests;

/// <summary><c>metabridge serve</c> as a process: its options, refusals and exit statuses.</summary>
public sealed class ServeCommandTests
{
    [Theory]
    [InlineData("--listen 0.0.0.0", "METABRIDGE_API_KEYS (name:key,...), or pass --allow-anonymous")]
    [InlineData("--role boss --listen 5080", "--role must be all, gateway or worker, not 'boss'.\n--listen must be an IP address")]
    [InlineData("--threads 0 --http-port 70000", "--http-port must be at most 65535, not 70000.\n--threads must be at least 1, not 0.")]
    [InlineData("--retention 30", "--retention must be a whole number with a unit")]
    [InlineData("--retention 0d --max-stored-cells 0", "--max-stored-cells must be at least 1, not 0.\n--retention must be more than 0.")]
    [InlineData("--role worker", "needs --redis and --database")]
    [InlineData("--redis 127.0.0.1:1", "give --database too")]
    [InlineData("--data-dir jobs --database Host=127.0.0.1", "give one")]
    [InlineData("--database mysql://ann:s3cret@127.0.0.1/jobs", "expected a PostgreSQL connection string")]
    public async Task A_bad_option_ends_with_status_2(string arguments, string message) =>
        Assert.Contains(message, await RefusalAsync(2, arguments.Split(' ')));

    [Fact]
    public async Task A_database_that_does_not_answer_ends_with_status_3()
    {
        // Bound but not listening: the port is ours, and refuses connections.
        using var closed = new Socket(SocketType.Stream, ProtocolType.Tcp);
        closed.Bind(new IPEndPoint(IPAddress.Loopback, 0));

        var output = await RefusalAsync(3, "--database", $"Host=127.0.0.1;Port={((IPEndPoint)closed.LocalEndPoint).Port};Password=s3cret");

        Assert.StartsWith("PostgreSQL cannot be used", output);
    }

    [Fact]
    public async Task Variables_set_options_and_flags_win_and_a_server_keeps_its_directory_and_port_until_SIGTERM()
    {
        using var folder = new TemporaryFolder();
        using var other = new TemporaryFolder();
        var variables = new Dictionary<string, string>
        {
            ["METABRIDGE_DATA_DIR"] = folder.Path,
            ["METABRIDGE_API_KEYS"] = "ann:s3cret",
            ["METABRIDGE_MAX_STUDIES"] = "5",
            ["METABRIDGE_MAX_CELLS"] = "1000",
        };
        await using var node = await NodeProcess.ServeAsync(["--max-cells", "7"], variables, "s3cret");

        await TestServer.RefusedAsync(
            StatusCode.InvalidArgument, "LIMIT_EXCEEDED", async () => await node.Client.Analyses.AnalyzeAsync(Examples.Migraine()));
        var simulation = Examples.PaperSimulation(10);
        simulation.Simulation.Scenarios.Clear();
        simulation.Simulation.Scenarios.Add(new Scenario { Source = OneStudy(), Target = OneStudy() });
        await TestServer.RefusedAsync(StatusCode.InvalidArgument, "LIMIT_EXCEEDED", () => node.Client.SubmitAsync(simulation));
        Assert.Contains("is in use by another metabridge process", await RefusalAsync(1, "--data-dir", folder.Path));
        var port = $"{node.Client.Http.BaseAddress.Port}";
        Assert.Contains("address already in use", await RefusalAsync(1, "--data-dir", other.Path, "--grpc-port", "0", "--http-port", port));

        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no SIGTERM.");
        Assert.Equal(0, await node.Child.EndAsync(ChildProcess.Terminate));
        Assert.Matches(@"^\s*MetaBridge is ready\.[^\n]*\s*$", node.Child.Output);

        static Population OneStudy() => new() { Effect = 0, Heterogeneity = 0, FixedErrors = new() { StandardErrors = { 1 } } };
    }

    /// <summary>What the command printed, which is neither a stack trace nor a secret.</summary>
    private static async Task<string> RefusalAsync(int status, params string[] arguments)
    {
        await using var child = NodeProcess.Launch(["serve", .. arguments]);
        Assert.Equal(status, await child.ExitAsync());
        Assert.DoesNotContain("   at ", child.Output);
        Assert.DoesNotContain("s3cret", child.Output);
        return child.Output.ReplaceLineEndings("\n").Trim();
    }
}
