using MetaBridge.Gateway;
using MetaBridge.Workloads;
using static MetaBridge.Service.Tests.ScriptedEngine;

namespace MetaBridge.Service.Tests;

public sealed class EmbeddedNodeTests
{
    [Fact]
    public async Task The_same_submission_resumes_where_the_last_node_stopped()
    {
        using var folder = new TemporaryFolder();
        var engine = new ScriptedEngine();
        var options = new NodeOptions { DataDirectory = folder.Path, Threads = 2, Planner = engine.Planner };
        var request = Request(100, 3, requestId: "r");
        using var gate = engine.Hold((_, unit) => unit >= 10);
        await using (var first = await EmbeddedNode.StartAsync(options, default))
        {
            await first.Jobs.SubmitAsync(request, default);
            await gate.HoldsAsync(2);
            var stopped = first.DisposeAsync().AsTask();
            gate.Open();
            await stopped.WaitAsync(Wait.Limit);
        }

        await using var second = await EmbeddedNode.StartAsync(options, default);
        var job = await second.Jobs.SubmitAsync(request, default);

        Assert.InRange(job.Progress.CompletedUnits, 12, 299);
        Assert.Equal(Expected(100, 3), await TextsAsync(second.Jobs.StreamResultsAsync(job.Id, 0, default)));
        Assert.Equal(300, engine.Finished.Count);
    }

    [Fact]
    public async Task A_directory_in_use_and_a_bad_option_are_refused_in_words()
    {
        using var folder = new TemporaryFolder();
        await using var node = await EmbeddedNode.StartAsync(folder.Path, null, Limits.Default, default);

        var locked = await Assert.ThrowsAsync<NodeStartException>(
            () => EmbeddedNode.StartAsync(folder.Path, null, Limits.Default, default));
        var bad = await Assert.ThrowsAsync<NodeStartException>(() => EmbeddedNode.StartAsync(null, 0, Limits.Default, default));

        Assert.Contains($"'{folder.Path}' is in use", locked.Message);
        Assert.Equal((StartFailure.BadOption, "--threads must be at least 1, not 0."), (bad.Failure, bad.Message));
    }

    [Fact]
    public async Task A_repeated_request_without_a_seed_gives_the_same_job_and_its_drawn_seed()
    {
        await using var node = await EmbeddedNode.StartAsync(null, 1, Limits.Default, default);
        var request = Examples.PaperSimulation(10);
        request.Simulation.ClearSeed();
        request.Simulation.RequestId = "r";

        var (first, second) = (await node.Jobs.SubmitAsync(request, default), await node.Jobs.SubmitAsync(request, default));

        Assert.True(first.Simulation.HasSeed);
        Assert.Equal((first.Id, first.Simulation), (second.Id, second.Simulation));
    }

    [Fact]
    public async Task A_command_exports_its_trace_and_metrics_before_it_ends()
    {
        await using var sink = await OtlpSink.StartAsync();
        await using var command = NodeProcess.Launch(
            ["simulate", Repository.PathOf("examples/paper-simulation.json"), "--replicates", "10"], sink.Environment);

        Assert.Equal(0, await command.ExitAsync());

        var trace = Assert.Single(sink.Spans.GroupBy(span => span.Trace));
        Assert.Superset(new HashSet<string> { "submit", "aggregate", "unit", "replicates" }, trace.Select(span => span.Name).ToHashSet());
        Assert.Contains(sink.Bodies("metrics"), body => body.AsSpan().IndexOf("metabridge.replicates"u8) >= 0);
    }
}
