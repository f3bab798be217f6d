using System.Diagnostics;

namespace MetaBridge.Benchmarks.Cluster;

/// <summary>The migraine analysis through a gateway, one call after another, idle and while a job keeps every thread busy.</summary>
internal static class Latency
{
    private const int Calls = 500;

    public static async Task MeasureAsync()
    {
        await using var cluster = new ProcessCluster();
        await cluster.StartAsync();
        var client = cluster.Gateway.Client;
        await Bench.RunAsync(client, Examples.PaperSimulation(10_000));
        for (var round = 0; round < 3; round++)
            await MillisecondsAsync(client);

        var idle = await MillisecondsAsync(client);
        var job = await client.SubmitAsync(Bench.EndlessJob);
        await client.WatchAsync(job.Id, job => job.Progress.CompletedUnits >= 4);
        var busy = await MillisecondsAsync(client);

        var (median, worst) = (Bench.Quantile(idle, 0.5), Bench.Quantile(busy, 0.99));
        Bench.Row("`Analyze`, idle cluster", $"median {median:F1} ms, p99 {Bench.Quantile(idle, 0.99):F1} ms");
        Bench.Row(
            "`Analyze` under a saturating job",
            $"median {Bench.Quantile(busy, 0.5):F1} ms, p99 {worst:F1} ms: {worst / median:F1} times the idle median");
    }

    private static async Task<double[]> MillisecondsAsync(Client client)
    {
        var (request, times) = (Examples.Migraine(), new double[Calls]);
        for (var call = 0; call < Calls; call++)
        {
            var start = Stopwatch.GetTimestamp();
            await client.Analyses.AnalyzeAsync(request);
            times[call] = Stopwatch.GetElapsedTime(start).TotalMilliseconds;
        }
        return times;
    }
}
