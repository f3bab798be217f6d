using System.Diagnostics;

namespace MetaBridge.Benchmarks.Cluster;

/// <summary>The time from the loss of a worker until the job has stored progress past what the worker took with it.</summary>
internal static class Recovery
{
    public static async Task MeasureAsync()
    {
        await using var cluster = new ProcessCluster();
        await cluster.StartAsync();
        Bench.Row("Recovery from `kill -9` of a worker", await KillAsync(cluster, holdsAggregator: false));
        await cluster.ReplaceLostNodesAsync();
        Bench.Row("Recovery from `kill -9` of the worker with the aggregation grain", await KillAsync(cluster, holdsAggregator: true));
        await cluster.ReplaceLostNodesAsync();
        Bench.Row("Recovery from a freeze of that worker", await KillAsync(cluster, holdsAggregator: true, freezes: true));
    }

    /// <summary>
    /// A sensitivity grid's cells are ready only up to the first missing unit, so they show when the lost units are made good.
    /// </summary>
    private static async Task<string> KillAsync(ProcessCluster cluster, bool holdsAggregator, bool freezes = false)
    {
        var client = cluster.Gateway.Client;
        var job = await client.SubmitAsync(Examples.MigraineGrid(2000, 1000, 5));
        await client.WatchAsync(job.Id, job => job.Progress.CompletedUnits >= 10);
        var victim = cluster.Workers.Single(worker => worker == cluster.AggregatorOf(job.Id) == holdsAggregator);

        var clock = Stopwatch.StartNew();
        if (freezes)
            victim.Child.Freeze();
        else
            await victim.Child.EndAsync(ChildProcess.Kill);
        // Replies that were on their way are stored within this time. After it, only recovery moves the ready cells.
        await Task.Delay(TimeSpan.FromSeconds(1));
        var stalled = (await client.GetAsync(job.Id)).Progress.ReadyCells;
        await client.WatchAsync(job.Id, job => job.Progress.ReadyCells > stalled);
        var seconds = clock.Elapsed.TotalSeconds;

        await client.Jobs.DeleteJobAsync(new DeleteJobRequest { Id = job.Id });
        return $"{seconds:F1} s";
    }
}
