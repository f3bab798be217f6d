using Google.Protobuf;
using MetaBridge.Gateway;
using MetaBridge.Gateway.Api;
using MetaBridge.Grains;
using MetaBridge.Storage;
using MetaBridge.Workloads;

namespace MetaBridge.Service.Tests;

/// <summary>Stores that earlier releases wrote must open, and read as they did then. A fixture is never made again.</summary>
public sealed class FormatTests
{
    [Fact]
    public async Task A_store_of_format_1_opens_with_its_jobs_and_cells()
    {
        using var folder = new TemporaryFolder();
        using var limit = new CancellationTokenSource(Wait.Limit);
        File.Copy(Repository.PathOf("tests/Service.Tests/Fixtures/format-1.db"), folder.PathOf(SqliteDatabase.FileName));
        await using var node = await EmbeddedNode.StartAsync(folder.Path, 1, Limits.Default, limit.Token);
        var jobs = (await node.Jobs.ListAsync(new ListJobsRequest(), limit.Token)).Jobs.ToDictionary(job => job.RequestId);
        ValueTask<CellBatch> CellsAsync(string name) => node.Jobs.StreamResultsAsync(jobs[name].Id, 0, limit.Token).SingleAsync();

        // The migraine trials at p(M1) of 0, 0.5 and 1. The middle one is the paper's result.
        var grid = (await CellsAsync("grid")).SensitivityCells;
        Assert.Equal([0, 0.5, 1], grid.Select(cell => cell.Prior.ModelWeights.CompletePooling));
        double[] figures = [grid[1].Effect.Ratio.Median, grid[1].Effect.Ratio.Lower, grid[1].Effect.Ratio.Upper];
        Assert.Equal([1.402, 1.003, 2.399], figures.Select(figure => Math.Round(figure, 3)));

        // As the server that wrote the store reported them.
        var simulated = (await CellsAsync("simulation")).SimulationCells.Single();
        Assert.Equal(
            ("alike", 200, 0.995, 0.02),
            (simulated.Scenario, simulated.Replicates, simulated.Coverage.Value, simulated.ExcludesNull.Value));
        Assert.Equal(1.794220262182247, simulated.MeanWidth.Value, 1e-14);
        Assert.Equal(0.6826051272939269, simulated.PosteriorProbabilities[0].Value, 1e-14);

        var unfinished = await node.Jobs.GetAsync(jobs["unfinished"].Id, limit.Token);
        Assert.Equal(
            (JobState.Running, 32, 1_000_000), (unfinished.State, unfinished.Progress.TotalUnits, unfinished.Simulation.Replicates));
        Assert.Equal(JobState.Cancelled, (await node.Jobs.CancelAsync(unfinished.Id, limit.Token)).State);
    }

    /// <summary>It holds the simulation of format-1-mid-job.db, upgraded in mid-job and run to its end.</summary>
    [Fact]
    public async Task A_store_of_format_2_opens_with_the_engines_that_made_its_cells()
    {
        using var folder = new TemporaryFolder();
        using var limit = new CancellationTokenSource(Wait.Limit);
        File.Copy(Repository.PathOf("tests/Service.Tests/Fixtures/format-2.db"), folder.PathOf(SqliteDatabase.FileName));
        await using var node = await EmbeddedNode.StartAsync(folder.Path, 1, Limits.Default, limit.Token);

        var job = (await node.Jobs.ListAsync(new ListJobsRequest(), limit.Token)).Jobs.Single();
        var cells = await node.Jobs.StreamResultsAsync(job.Id, 0, limit.Token).SelectMany(batch => batch.SimulationCells).ToListAsync();

        Assert.Equal((JobState.Succeeded, "1.0.0 (cells 0 to 10), then 1.1.0"), (job.State, job.EngineVersions()));
        Assert.Equal(Enumerable.Range(0, 44), cells.Select(cell => cell.Index));
        Assert.All(cells, cell => Assert.Equal(20_000, cell.Replicates));
    }

    [Fact]
    public async Task A_command_that_follows_a_job_through_an_upgrade_says_so()
    {
        using var folder = new TemporaryFolder();
        File.Copy(Repository.PathOf("tests/Service.Tests/Fixtures/format-1-mid-job.db"), folder.PathOf(SqliteDatabase.FileName));

        await using var command = NodeProcess.Launch(["jobs", "results", "c09a5a55d66a76da", "--data-dir", folder.Path, "--csv"]);

        Assert.Equal(0, await command.ExitAsync());
        Assert.Contains("warning: The engine changed during this job: 1.0.0 (cells 0 to 10), then ", command.Output);
    }

    /// <summary>The first release wrote this store and was killed. Its simulation has a partial sum as well as ready cells.</summary>
    [Theory]
    [InlineData("grid", 370)]
    [InlineData("simulation", 11)]
    public async Task A_job_that_the_first_release_left_half_done_goes_on_under_another_engine(string name, int readyCells)
    {
        const string Version = "99.0.0";
        using var folder = new TemporaryFolder();
        using var limit = new CancellationTokenSource(Wait.Limit);
        File.Copy(Repository.PathOf("tests/Service.Tests/Fixtures/format-1-mid-job.db"), folder.PathOf(SqliteDatabase.FileName));
        Job before;
        List<ByteString> ready;
        await using (var store = await JobStore.OpenAsync(new SqliteDatabase(folder.Path), TimeProvider.System, limit.Token))
        {
            before = (await store.UnfinishedAsync(limit.Token)).Single(job => job.RequestId == name);
            before.MergeFrom(await store.DefinitionAsync(before.Id, limit.Token));
            var reader = new CellReader(store, before.Id, Planner.Engine.Recreate(before));
            ready = await Client.BytesOfAsync((await reader.ReadAsync(0, readyCells, limit.Token)).ToAsyncEnumerable());
        }
        var options = new NodeOptions { DataDirectory = folder.Path, Planner = new Planner(Version, JobPlan.Create) };
        await using var node = await EmbeddedNode.StartAsync(options, limit.Token);

        var cells = await Client.BytesOfAsync(node.Jobs.StreamResultsAsync(before.Id, 0, limit.Token));

        Assert.Equal((readyCells, readyCells), (before.Progress.ReadyCells, ready.Count));
        Assert.Equal(ready.Concat((await Undisturbed.CellsAsync(before)).Skip(readyCells)), cells);
        var after = await node.Jobs.GetAsync(before.Id, limit.Token);
        Assert.Equal((JobState.Succeeded, Version), (after.State, after.EngineVersion));
        Assert.Equal([new EngineRange { EngineVersion = "1.0.0", Cells = readyCells }], after.EarlierEngines);
        Assert.Contains(
            $"1.0.0 (cells 0 to {readyCells - 1}), then {Version}",
            after.Warnings.Single(warning => warning.Code == WarningCode.EngineChanged).Message);
    }
}
