using static MetaBridge.Service.Tests.ScriptedEngine;

namespace MetaBridge.Service.Tests;

/// <summary>Several silos in this process. These need no PostgreSQL or Redis.</summary>
public sealed class SiloClusterTests
{
    [Fact]
    public async Task A_job_waits_for_a_worker_and_one_that_joins_gets_work_but_the_gateway_gets_none()
    {
        var (gateway, first, second) = (new ScriptedEngine(), new ScriptedEngine(), new ScriptedEngine());
        await using var cluster = await SiloCluster.StartAsync(gateway.Planner);
        using var gate = first.Hold((_, _) => true);
        var job = await cluster.Jobs.SubmitAsync(Request(5, 4), default);
        Assert.Equal(JobState.Queued, job.State);

        await cluster.AddAsync(first.Planner);
        await gate.HoldsAsync(1);
        await cluster.AddAsync(second.Planner);
        await Wait.UntilAsync(() => second.Finished.Count >= 16, () => "the new worker to take the units that the first is not holding");
        gate.Open();

        Assert.Equal(Expected(5, 4), await TextsAsync(cluster.Jobs.StreamResultsAsync(job.Id, 0, default)));
        Assert.Empty(gateway.Finished);
    }

    [Fact]
    public async Task A_silo_that_drains_loses_no_unit()
    {
        var engine = new ScriptedEngine();
        await using var cluster = await SiloCluster.StartAsync(engine.Planner);
        using var gate = engine.Hold((_, unit) => unit == 5);
        var leaving = await cluster.AddAsync(engine.Planner);
        var job = await cluster.Jobs.SubmitAsync(Request(50, 4), default);
        await gate.HoldsAsync(1);

        var left = cluster.RemoveAsync(leaving);
        gate.Open();
        await left;
        Assert.Equal(engine.Finished.Count, (await cluster.Jobs.GetAsync(job.Id, default)).Progress.CompletedUnits);
        await cluster.AddAsync(engine.Planner);

        Assert.Equal(Expected(50, 4), await TextsAsync(cluster.Jobs.StreamResultsAsync(job.Id, 0, default)));
        Assert.Equal(200, engine.Finished.Count);
    }

    [Fact]
    public async Task An_upgrade_never_mixes_two_engines_in_one_cell()
    {
        var (old, next) = (new ScriptedEngine("1.9.0"), new ScriptedEngine("1.10.0"));
        await using var cluster = await SiloCluster.StartAsync(old.Planner);
        var oldSilo = await cluster.AddAsync(old.Planner, threads: 2);
        await cluster.AddAsync(next.Planner);
        var jobs = cluster.Jobs;

        var before = await jobs.SubmitAsync(Request(2, 3), default);
        Assert.Equal(Expected(2, 3, version: "1.9.0"), await TextsAsync(jobs.StreamResultsAsync(before.Id, 0, default)));

        // The old silo leaves one job with a partial sum, and one with ready cells too.
        old.OnUnit = (name, unit, _) =>
        {
            if (unit >= (name == "partial" ? 2 : 4))
                throw new OperationCanceledException();
        };
        var partial = await jobs.SubmitAsync(Request(2, 3, name: "partial"), default);
        var read = await jobs.SubmitAsync(Request(2, 3, name: "read"), default);
        await Wait.UntilAsync(() => old.Finished.Count == 6 + 2 + 4, () => "the old engine's units");
        Assert.Empty(next.Finished);
        await cluster.RemoveAsync(oldSilo);

        Assert.Equal(Expected(2, 3, version: "1.10.0"), await TextsAsync(jobs.StreamResultsAsync(partial.Id, 0, default)));
        Assert.Equal("1.10.0", (await jobs.GetAsync(partial.Id, default)).EngineVersion);
        Assert.Empty((await jobs.GetAsync(partial.Id, default)).EarlierEngines);
        Assert.Equal(
            Expected(2, 3, version: "1.9.0").Take(2).Concat(Expected(2, 3, version: "1.10.0").Skip(2)),
            await TextsAsync(jobs.StreamResultsAsync(read.Id, 0, default)));
        Assert.Equal([new EngineRange { EngineVersion = "1.9.0", Cells = 2 }], (await jobs.GetAsync(read.Id, default)).EarlierEngines);
    }

    [Theory]
    [InlineData(JobKind.Simulation)]
    [InlineData(JobKind.Sensitivity)]
    public async Task Two_silos_both_work_and_equal_one_silo_to_the_byte(JobKind kind)
    {
        var request = kind == JobKind.Simulation ? Examples.PaperSimulation(500) : Examples.MigraineGrid(25, 25, 3);
        var (first, second) = (new CountingEngine(), new CountingEngine());
        await using var cluster = await SiloCluster.StartAsync(Grains.Planner.Engine);
        async Task<List<Google.Protobuf.ByteString>> RunAsync()
        {
            var job = await cluster.Jobs.SubmitAsync(request, default);
            return await Client.BytesOfAsync(cluster.Jobs.StreamResultsAsync(job.Id, 0, default)).WaitAsync(Wait.Limit);
        }

        await cluster.AddAsync(first.Planner);
        var alone = await RunAsync();
        var units = first.Units;
        await cluster.AddAsync(second.Planner);
        var together = await RunAsync();

        Assert.Equal(kind == JobKind.Simulation ? 8 * 11 : 25 * 25 * 3, alone.Count);
        Assert.Equal(alone, together);
        Assert.InRange(second.Units, 1, units - 1);
        Assert.Equal(2 * units, first.Units + second.Units);
    }

    /// <summary>The real engine, counting the units that one silo computes.</summary>
    private sealed class CountingEngine
    {
        private int units;

        public int Units => units;

        public Grains.Planner Planner => WrappedPlan.Planner((plan, unit, cancellation) =>
        {
            Interlocked.Increment(ref units);
            return plan.Run(unit, cancellation);
        });
    }
}
