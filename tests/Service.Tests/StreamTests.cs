using Grpc.Core;
using MetaBridge.Storage;
using Microsoft.Data.Sqlite;
using static MetaBridge.Service.Tests.ScriptedEngine;
using static MetaBridge.Service.Tests.TestServer;

namespace MetaBridge.Service.Tests;

/// <summary>What a reader gets when the job has nothing to say, or the store has lost a block.</summary>
public sealed class StreamTests
{
    private readonly ScriptedEngine engine = new();

    [Fact]
    public async Task A_quiet_stream_sends_messages_that_say_nothing_new()
    {
        await using var server = await StartAsync(engine.Planner, keepAlive: TimeSpan.FromSeconds(1));
        using var gate = engine.Hold((_, _) => true);
        var id = (await server.Client.SubmitAsync(Request(2, 2))).Id;
        await using var cells = server.Client.Stream(id).GetAsyncEnumerator();
        using var watch = server.Client.Jobs.WatchJob(new WatchJobRequest { Id = id }, Client.Limited);

        var running = await watch.ResponseStream.ReadAllAsync().Where(job => job.State == JobState.Running).Take(2).ToListAsync();

        Assert.Equal(running[0], running[1]);
        Assert.True(await cells.MoveNextAsync());
        Assert.Equal(new CellBatch(), cells.Current);
        gate.Open();
        var texts = new List<string>();
        while (await cells.MoveNextAsync())
            texts.AddRange(cells.Current.SimulationCells.Select(Text));
        Assert.Equal(Expected(2, 2), texts);
    }

    [Fact]
    public async Task A_running_job_computes_a_lost_block_again_before_it_succeeds()
    {
        await using var server = await StartAsync(engine.Planner);
        using var gate = engine.Hold((_, unit) => unit == 7);
        var id = (await server.Client.SubmitAsync(Request(4, 2))).Id;
        await server.Client.WatchAsync(id, job => job.Progress.ReadyCells == 6);
        await LoseSecondBlockAsync(server);

        var texts = TextsAsync(server.Client.Stream(id));
        var page = await server.Client.Jobs.ListResultsAsync(new ListResultsRequest { Id = id });
        gate.Open();

        Assert.Equal((2, true), (page.SimulationCells.Count, page.NextPageToken.Length > 0));
        Assert.Equal(Expected(4, 2), await texts);
    }

    [Fact]
    public async Task A_reader_is_told_of_a_block_that_a_finished_job_has_lost()
    {
        await using var server = await StartAsync(engine.Planner);
        var id = (await server.Client.WatchAsync((await server.Client.SubmitAsync(Request(4, 2))).Id)).Id;
        await LoseSecondBlockAsync(server);

        var status = await RefusedAsync(StatusCode.DataLoss, "CELLS_MISSING", () => TextsAsync(server.Client.Stream(id)));
        var page = await server.Client.Jobs.ListResultsAsync(new ListResultsRequest { Id = id });

        Assert.Contains("cell 2 ", status.Message);
        await RefusedAsync(
            StatusCode.DataLoss,
            "CELLS_MISSING",
            async () => await server.Client.Jobs.ListResultsAsync(new ListResultsRequest { Id = id, PageToken = page.NextPageToken }));
    }

    private static async Task LoseSecondBlockAsync(TestServer server)
    {
        await using var connection = new SqliteConnection(
            $"Data Source={Path.Combine(server.DataDirectory, SqliteDatabase.FileName)};Pooling=false");
        await connection.OpenAsync();
        Assert.Equal(1, await new Session(connection, null, default).ExecuteAsync($"DELETE FROM blocks WHERE first_cell = 2"));
    }
}
