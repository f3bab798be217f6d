using System.Collections.Concurrent;
using System.Diagnostics;
using MetaBridge.Grains;
using MetaBridge.Storage;

namespace MetaBridge.Benchmarks.Cluster;

/// <summary>
/// The aggregation grain's cost for each unit of the paper's simulation, with real merging and checkpoints to PostgreSQL, and four
/// silos whose workers return a kept result at once. They share this process and its cores, so the cost is an upper bound.
/// </summary>
internal static class Aggregation
{
    private const double UnitSeconds = 0.1;
    private const int Workers = 4;

    public static async Task MeasureAsync()
    {
        var kept = new ConcurrentDictionary<int, byte[]>();
        var planner = WrappedPlan.Planner(
            (plan, unit, cancellation) => kept.GetOrAdd(plan.BlockOf(unit).FirstUnit, first => plan.Run(first, cancellation)));
        await using var postgres = await PostgresServer.CreateAsync();
        await using var cluster = await SiloCluster.StartAsync(Planner.Engine, new PostgresDatabase(await postgres.NewDatabaseAsync()));
        for (var worker = 0; worker < Workers; worker++)
            await cluster.AddAsync(planner, threads: 2);

        var costs = new List<double>();
        // The first two runs fill the kept results and warm up.
        for (var run = 0; run < 5; run++)
        {
            var clock = Stopwatch.StartNew();
            var job = await cluster.Jobs.SubmitAsync(Bench.EndlessJob, default);
            var ended = await cluster.Jobs.WatchAsync(job.Id, default).LastAsync().AsTask().WaitAsync(Wait.Limit);
            if (ended.State != JobState.Succeeded)
                throw new InvalidOperationException(ended.Error);
            costs.Add(clock.Elapsed.TotalSeconds / job.Progress.TotalUnits);
        }

        var cost = Bench.Quantile(costs[2..], 0.5);
        Bench.Row("Aggregation, with workers that return at once", $"{cost * 1e6:F0} µs a unit");
        Bench.Row($"Cores that one job can keep busy with units of {UnitSeconds} s", $"{UnitSeconds / cost:N0}");
    }
}
