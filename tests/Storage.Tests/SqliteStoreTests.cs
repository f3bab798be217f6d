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

    [Fact]
    public async Task A_deleted_job_is_in_no_file_even_while_the_store_is_open()
    {
        var secret = "Confidential trial"u8.ToArray();
        var submission = Submission(requestId: "Confidential trial");
        submission.Definition.Error = string.Concat(Enumerable.Repeat("Confidential trial", 1000));
        var id = await AddAsync(submission);
        await AddAsync(Submission());
        Assert.Contains(StoreFiles(), bytes => bytes.AsSpan().IndexOf(secret) >= 0);

        await Store.DeleteAsync(id, Limit);

        Assert.DoesNotContain(StoreFiles(), bytes => bytes.AsSpan().IndexOf(secret) >= 0);
    }

    [Fact]
    public async Task A_temporary_store_removes_those_of_killed_processes_but_none_that_is_in_use()
    {
        using var inUse = new DataDirectory(null);
        await File.WriteAllTextAsync(Path.Combine(inUse.Location, SqliteDatabase.FileName), "", Limit);
        var abandoned = Directory.CreateTempSubdirectory("metabridge-store-").FullName;
        await File.WriteAllTextAsync(Path.Combine(abandoned, "lock"), "", Limit);
        await File.WriteAllTextAsync(Path.Combine(abandoned, SqliteDatabase.FileName), "", Limit);

        using var next = new DataDirectory(null);

        // Another process may have begun to remove it first.
        await Wait.UntilAsync(() => !Directory.Exists(abandoned), () => "the abandoned store to go");
        Assert.True(Directory.Exists(inUse.Location));
    }

    private IEnumerable<byte[]> StoreFiles()
    {
        foreach (var path in new[] { StoreFile, $"{StoreFile}-wal" }.Where(File.Exists))
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            var bytes = new byte[file.Length];
            file.ReadExactly(bytes);
            yield return bytes;
        }
    }

    private protected override Database Connect() => new SqliteDatabase(folder.Path);
}
