using System.Data.Common;
using Microsoft.Data.Sqlite;

namespace MetaBridge.Storage;

/// <summary>A SQLite file in a directory that one process holds at a time.</summary>
internal sealed class SqliteDatabase : Database
{
    public const string FileName = "jobs.db";

    // Results are blobs of hundreds of kB, and each page of one costs several system calls. A store keeps the size that it was made with.
    private const int PageBytes = 32768;

    private readonly DataDirectory directory;
    private readonly string connectionString;

    /// <param name="directory">Made if it is missing. Null for a temporary one, which is removed on disposal.</param>
    /// <exception cref="StoreRefusedException">The directory is in use or cannot be written.</exception>
    public SqliteDatabase(string? directory)
        // SQLite has one writer, and makes the others sleep and try again.
        : base(writers: 1)
    {
        this.directory = new DataDirectory(directory);
        connectionString = new SqliteConnectionStringBuilder { DataSource = Path.Combine(this.directory.Location, FileName) }.ToString();
    }

    public override string Bytes => "BLOB";

    public override Task LockAsync(Session transaction, string name) => Task.CompletedTask;

    public override async Task<bool> HasTableAsync(Session session, string table) =>
        await session.NumberAsync($"SELECT COUNT(*) FROM sqlite_master WHERE type = 'table' AND name = {table}") > 0;

    /// <summary>With a write-ahead log, readers and the writer do not wait for each other.</summary>
    public override Task TuneAsync(CancellationToken cancellation) =>
        ReadAsync(session => session.ExecuteAsync($"PRAGMA journal_mode = WAL"), cancellation);

    /// <summary>Deleting writes zeros, but the log has the old pages until it is emptied. That waits up to 5 s for readers.</summary>
    public override Task EraseDeletedAsync(CancellationToken cancellation) => AsWriterAsync(
        connection => new Session(connection, null, cancellation).ExecuteAsync($"PRAGMA wal_checkpoint(TRUNCATE)"), cancellation);

    public override ValueTask DisposeAsync()
    {
        CloseIdleConnections();
        directory.Dispose();
        return ValueTask.CompletedTask;
    }

    protected override async Task<DbConnection> OpenAsync(CancellationToken cancellation)
    {
        var connection = new SqliteConnection(connectionString);
        try
        {
            await connection.OpenAsync(cancellation);
            // A commit reaches the disk before it returns, unless the store ends with the process anyway.
            await new Session(connection, null, cancellation).ExecuteScriptAsync($"""
                PRAGMA page_size = {PageBytes}; PRAGMA busy_timeout = 5000; PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON;
                PRAGMA synchronous = {(directory.IsTemporary ? "OFF" : "FULL")}
                """);
            return connection;
        }
        catch
        {
            await connection.DisposeAsync();
            throw;
        }
    }

    protected override Task<bool> RecoverAsync(DbException error, CancellationToken cancellation) => Task.FromResult(false);

    private void CloseIdleConnections()
    {
        using var connection = new SqliteConnection(connectionString);
        SqliteConnection.ClearPool(connection);
    }
}
