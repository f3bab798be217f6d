namespace MetaBridge.Storage.Tests;

public sealed class SqliteStoreTests : StoreTests
{
    private readonly TemporaryFolder folder = new();

    private string StoreFile => folder.PathOf(SqliteDatabase.FileName);

    public override async ValueTask DisposeAsync()
    {
        await base.DisposeAsync();
        folder.Dispose();
    }

    [Fact]
    public async Task A_directory_has_one_user_at_a_time()
    {
        Assert.Contains("in use", (await Assert.ThrowsAsync<StoreRefusedException>(OpenAsync)).Message);

        await Store.DisposeAsync();
        Store = await OpenAsync();
    }

    [Fact]
    public async Task A_newer_file_keeps_every_byte()
    {
        await Store.DisposeAsync();
        await ExecuteAsync($"UPDATE store_format SET version = 99; PRAGMA journal_mode = DELETE");
        var before = await File.ReadAllBytesAsync(StoreFile, Limit);

        await Assert.ThrowsAsync<StoreRefusedException>(OpenAsync);

        Assert.Equal(before, await File.ReadAllBytesAsync(StoreFile, Limit));
    }

    [Fact]
    public async Task A_file_that_is_no_database_is_left_alone()
    {
        await Store.DisposeAsync();
        var text = new string('x', 5000);
        await File.WriteAllTextAsync(StoreFile, text, Limit);

        await Assert.ThrowsAsync<StoreUnavailableException>(OpenAsync);

        Assert.Equal(text, await File.ReadAllTextAsync(StoreFile, Limit));
    }

    private protected override Database Connect() => new SqliteDatabase(folder.Path);
}
