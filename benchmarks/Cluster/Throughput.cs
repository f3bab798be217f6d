namespace MetaBridge.Benchmarks.Cluster;

/// <summary>Runs the paper's simulation on two set-ups in turn, and takes the median of the ratios of their times.</summary>
internal static class Throughput
{
    // The runtime compiles a node's code again as it is used, which takes its first few jobs.
    private const int WarmUpPairs = 4;
    private const int Pairs = 15;

    private static readonly Lazy<Job> Request = new(() => Examples.PaperSimulationOf(coreSeconds: 5));

    public static async Task ClusterAgainstEmbeddedAsync()
    {
        using var folder = new TemporaryFolder();
        await using var embedded = await Bench.EmbeddedAsync(folder);
        await using var cluster = new ProcessCluster();
        await cluster.StartAsync();

        var all = await TimeRatiosAsync(embedded.Client, cluster.Gateway.Client);

        Bench.Row("Gateway and two one-thread workers on PostgreSQL, against one node with two threads", Share(all[WarmUpPairs..]));
        Bench.Row($"The same in the first {WarmUpPairs} jobs after they start", Share(all[..WarmUpPairs]));

        static string Share(List<double> ratios) =>
            $"{100 * Bench.Quantile(ratios, 0.5):F1}% of its throughput ({100 * ratios.Min():F1} to {100 * ratios.Max():F1})";
    }

    public static async Task TelemetryOnAgainstOffAsync()
    {
        using TemporaryFolder onFolder = new(), offFolder = new();
        await using var sink = await OtlpSink.StartAsync();
        // Sent every second, so that a run pays for the export of its own spans.
        var settings = new Dictionary<string, string>(sink.Environment) { ["OTEL_BSP_SCHEDULE_DELAY"] = "1000" };
        await using var on = await Bench.EmbeddedAsync(onFolder, settings);
        await using var off = await Bench.EmbeddedAsync(offFolder, new Dictionary<string, string> { ["OTEL_SDK_DISABLED"] = "true" });

        var slower = (await TimeRatiosAsync(on.Client, off.Client))[WarmUpPairs..].ConvertAll(ratio => 100 * (ratio - 1));

        Bench.Row(
            "Telemetry on against off",
            $"{Bench.Quantile(slower, 0.5):F1}% slower ({slower.Min():F1} to {slower.Max():F1}); {sink.Spans.Count:N0} spans");
    }

    private static async Task<List<double>> TimeRatiosAsync(Client numerator, Client denominator)
    {
        var ratios = new List<double>();
        // The order alternates so that drift favours neither.
        for (var pair = 0; pair < WarmUpPairs + Pairs; pair++)
        {
            var seconds = new Dictionary<Client, double>();
            foreach (var client in pair % 2 == 0 ? [numerator, denominator] : new[] { denominator, numerator })
                seconds[client] = await Bench.RunAsync(client, Request.Value);
            ratios.Add(seconds[numerator] / seconds[denominator]);
        }
        return ratios;
    }
}
