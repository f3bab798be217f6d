namespace MetaBridge.Storage.Tests;

public sealed class PostgresStoreTests(PostgresStoreTests.SharedServer shared) : StoreTests, IClassFixture<PostgresStoreTests.SharedServer>
{
    private string connectionString;

    public override async ValueTask InitializeAsync()
    {
        Installed.Require("PostgreSQL", PostgresServer.Programs);
        connectionString = await shared.Server.NewDatabaseAsync();
        await base.InitializeAsync();
    }

    [Fact]
    public async Task Nodes_that_start_together_migrate_once()
    {
        connectionString = await shared.Server.NewDatabaseAsync();

        var stores = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => OpenAsync()));

        Assert.Equal(1, await ExecuteAsync($"UPDATE store_format SET version = version WHERE version = {Migrations.Latest}"));
        foreach (var store in stores)
            await store.DisposeAsync();
    }

    [Fact]
    public async Task A_stopped_server_is_an_outage()
    {
        await shared.Server.CrashAsync();
        try
        {
            await Assert.ThrowsAsync<StoreUnavailableException>(() => Store.PingAsync(Limit));
        }
        finally
        {
            await shared.Server.StartAsync();
        }
        await Store.PingAsync(Limit);
    }

    [Fact]
    public async Task The_first_call_after_a_crash_finds_the_jobs()
    {
        var ids = await Task.WhenAll(Enumerable.Range(0, 6).Select(_ => AddAsync(Submission())));

        await shared.Server.CrashAsync();
        await shared.Server.StartAsync();

        Assert.Equal(ids.Order(), (await Store.UnfinishedAsync(Limit)).Select(job => job.Id).Order());
    }

    [Fact]
    public void A_malformed_connection_string_is_not_repeated() =>
        Assert.DoesNotContain(
            "hunter2", Assert.Throws<FormatException>(() => new PostgresDatabase("postgres://ann:hunter2@localhost/jobs")).ToString());

    private protected override Database Connect() => new PostgresDatabase(connectionString);

    public sealed class SharedServer : IAsyncLifetime
    {
        internal PostgresServer Server { get; private set; }

        public async ValueTask InitializeAsync() => Server = PostgresServer.Programs is null ? null : await PostgresServer.CreateAsync();

        public ValueTask DisposeAsync() => Server?.DisposeAsync() ?? default;
    }
}
