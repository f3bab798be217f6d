using Npgsql;

namespace MetaBridge.Service.Tests;

/// <summary>Faults that must strike at one moment of a job, which a <see cref="Saboteur"/> holds it at.</summary>
public sealed partial class FaultTests
{
    /// <summary>Some twenty units, each a block.</summary>
    private static readonly Job SmallGrid = Examples.MigraineGrid(60, 60, 3);

    [Fact]
    public async Task PostgreSQL_fails_over_to_a_standby_that_lacks_the_last_commits()
    {
        var cluster = await site.ClusterAsync();
        var client = cluster.Gateway.Client;
        site.Saboteur.DeferFrom(3);
        var id = (await client.SubmitAsync(SmallGrid)).Id;
        await client.WatchAsync(id, job => job.Progress.CompletedUnits == 3);
        await using var standby = await cluster.Postgres.CopyAsync();
        site.Saboteur.DeferFrom(8);
        var ahead = (await client.WatchAsync(id, job => job.Progress.CompletedUnits == 8)).Progress.ReadyCells;
        var page = await client.Jobs.ListResultsAsync(new ListResultsRequest { Id = id, PageSize = ahead });

        await cluster.Postgres.FailOverToAsync(standby);

        var streamed = Client.BytesOfAsync(client.Stream(id));
        var next = client.Jobs.ListResultsAsync(new ListResultsRequest { Id = id, PageToken = page.NextPageToken }).ResponseAsync;
        site.Saboteur.Relent();
        Assert.Equal(await Undisturbed.CellsAsync(SmallGrid), await streamed);
        Assert.NotEmpty((await next).NextPageToken);
    }

    [Fact]
    public async Task A_worker_is_frozen_inside_a_checkpoint()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "It sends Linux's SIGSTOP.");
        var cluster = await site.ClusterAsync();
        var client = cluster.Gateway.Client;
        site.Saboteur.DeferFrom(3);
        var id = (await client.SubmitAsync(SmallGrid)).Id;
        await client.WatchAsync(id, job => job.Progress.CompletedUnits == 3);
        var frozen = cluster.AggregatorOf(id);

        // The worker is frozen while its checkpoint waits for the job's row, and then gets the row.
        await using var database = NpgsqlDataSource.Create(cluster.Database);
        await using (var holder = await database.OpenConnectionAsync())
        {
            await using var hold = new NpgsqlCommand("BEGIN; SELECT FROM jobs FOR UPDATE", holder);
            await hold.ExecuteNonQueryAsync();
            site.Saboteur.DeferFrom(5);
            await using var waiters = database.CreateCommand("SELECT COUNT(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock'");
            await Wait.UntilAsync(async () => (long)await waiters.ExecuteScalarAsync() > 0, () => "a checkpoint");
            frozen.Child.Freeze();
            hold.CommandText = "ROLLBACK";
            await hold.ExecuteNonQueryAsync();
        }
        site.Saboteur.Relent();

        try
        {
            Assert.Equal(await Undisturbed.CellsAsync(SmallGrid), await Client.BytesOfAsync(client.Stream(id)));
        }
        finally
        {
            await KillAsync(frozen);
        }
    }

    [Fact]
    public async Task A_unit_that_kills_the_server_fails_its_job_after_some_restarts_and_no_other()
    {
        using var folder = new TemporaryFolder();
        using var saboteur = new Saboteur();
        string[] arguments = ["serve", "--grpc-port", "0", "--http-port", "0", "--data-dir", folder.Path, "--threads", "2"];
        saboteur.Hold();
        string poisoned, innocent;
        await using (var first = await NodeProcess.ReadyAsync(NodeProcess.Launch(arguments, saboteur.Environment)))
        {
            poisoned = (await first.Client.SubmitAsync(SmallGrid)).Id;
            innocent = (await first.Client.SubmitAsync(SmallGrid)).Id;
            saboteur.KillAt(poisoned, 2);
            await first.Child.ExitAsync();
        }

        for (var restarts = 1; ; restarts++)
        {
            Assert.InRange(restarts, 1, 10);
            await using var server = NodeProcess.Launch(arguments, saboteur.Environment);
            await Wait.UntilAsync(() => server.Process.HasExited || server.Output.Contains($"Job {poisoned} failed"), () => server.Output);
            if (server.Process.HasExited)
                continue;
            using var client = (await NodeProcess.ReadyAsync(server)).Client;
            Assert.Matches("^Unit 2 of .* stopped the worker", (await client.GetAsync(poisoned)).Error);
            Assert.Equal(await Undisturbed.CellsAsync(SmallGrid), await Client.BytesOfAsync(client.Stream(innocent)));
            return;
        }
    }

    [Fact]
    public async Task A_unit_that_never_ends_fails_its_job_and_leaves_the_server_its_threads()
    {
        using var folder = new TemporaryFolder();
        using var saboteur = new Saboteur();
        var environment = new Dictionary<string, string>(saboteur.Environment) { ["METABRIDGE_MAX_UNIT_SECONDS"] = "3" };
        await using var server = await NodeProcess.ServeAsync(["--data-dir", folder.Path, "--threads", "1"], environment);
        var oneUnit = Examples.MigraineGrid(2, 2, 3);
        // Compiles the engine, which on a busy machine can take as long as the limit.
        await server.Client.Analyses.AnalyzeAsync(Examples.Migraine());
        saboteur.HangAt(Saboteur.EveryJob, 0);

        var stuck = await server.Client.WatchAsync((await server.Client.SubmitAsync(oneUnit)).Id);

        Assert.Equal("Unit 0 of 1 failed 3 times. It ran past the limit of 3 s.", stuck.Error);
        saboteur.Relent();
        Assert.Equal(JobState.Succeeded, (await server.Client.WatchAsync((await server.Client.SubmitAsync(oneUnit)).Id)).State);
        Assert.Equal(0, await server.Child.EndAsync(ChildProcess.Terminate));
    }
}
