namespace MetaBridge.Service.Tests;

/// <summary>Meters are shared by all nodes in a process, so this runs when no other test does.</summary>
[CollectionDefinition(DisableParallelization = true), Collection(typeof(MetricsTests))]
public sealed class MetricsTests
{
    [Fact]
    public async Task Prometheus_shows_replicates_unit_time_queue_depth_retries_and_jobs_by_state()
    {
        var engine = new ScriptedEngine();
        await using var server = await TestServer.StartAsync(engine.Planner, threads: 1);
        var client = server.Client;
        var attempts = 0;
        engine.OnUnit = (_, unit, _) =>
        {
            if (unit == 1 && ++attempts == 1)
                throw new ArithmeticException();
        };
        await client.WatchAsync((await client.SubmitAsync(ScriptedEngine.Request(2, 3))).Id);
        using var gate = engine.Hold((_, _) => true);
        await client.SubmitAsync(ScriptedEngine.Request(2, 3));
        await gate.HoldsAsync(1);

        await Wait.UntilAsync(async () => await client.MetricAsync("metabridge_queue_depth") == 1, () => "one unit to wait");
        Assert.Equal(60, await client.MetricAsync("metabridge_replicates_total"));
        Assert.Equal(6, await client.MetricAsync("metabridge_unit_duration_seconds_count"));
        Assert.Equal(1, await client.MetricAsync("metabridge_unit_retries_total", "failed"));
        foreach (var (state, jobs) in new[] { ("succeeded", 1), ("running", 1), ("failed", 0) })
            Assert.Equal(jobs, await client.MetricAsync("metabridge_jobs", state));
    }
}
