using System.Data.Common;
using Microsoft.Data.Sqlite;

namespace MetaBridge.Storage;

/// <summary>A SQLite file in a directory that one process holds at a time.</summary>
internal sealed class SqliteDatabase : Database
{
    public const string FileName = "jobs.db";

    private readonly string directory;
    private readonly bool temporary;
    private readonly string connectionString;
    private readonly FileStream directoryLock;

    // SQLite has one writer, and makes the others sleep and try again.
    private readonly SemaphoreSlim writer = new(1);

    /// <param name="directory">Made if it is missing. Null for a temporary one, which is removed on disposal.</param>
    /// <exception cref="StoreRefusedException">The directory is in use or cannot be written.</exception>
    public SqliteDatabase(string? directory)
    {
        temporary = directory is null;
        this.directory = Create(directory);
        directoryLock = Lock(this.directory);
        connectionString = new SqliteConnectionStringBuilder { DataSource = Path.Combine(this.directory, FileName) }.ToString();
    }

    public override string Bytes => "BLOB";

    public override Task LockAsync(Session transaction, string name) => Task.CompletedTask;

    public override async Task<bool> HasTableAsync(Session session, string table) =>
        await session.NumberAsync($"SELECT COUNT(*) FROM sqlite_master WHERE type = 'table' AND name = {table}") > 0;

    /// <summary>With a write-ahead log, readers and the writer do not wait for each other.</summary>
    public override Task TuneAsync(CancellationToken cancellation) =>
        ReadAsync(session => session.ExecuteAsync($"PRAGMA journal_mode = WAL"), cancellation);

    public override async Task<T> WriteAsync<T>(Func<Session, Task<T>> work, CancellationToken cancellation)
    {
        await writer.WaitAsync(cancellation);
        try
        {
            return await base.WriteAsync(work, cancellation);
        }
        finally
        {
            writer.Release();
        }
    }

    public override async ValueTask DisposeAsync()
    {
        CloseIdleConnections();
        await directoryLock.DisposeAsync();
        if (temporary && Directory.Exists(directory))
            Directory.Delete(directory, recursive: true);
    }

    protected override async Task<DbConnection> OpenAsync(CancellationToken cancellation)
    {
        var connection = new SqliteConnection(connectionString);
        try
        {
            await connection.OpenAsync(cancellation);
            // A commit reaches the disk before it returns, unless the store ends with the process anyway.
            await new Session(connection, null, cancellation)
                .ExecuteScriptAsync($"PRAGMA foreign_keys = ON; PRAGMA synchronous = {(temporary ? "OFF" : "FULL")}");
            return connection;
        }
        catch
        {
            await connection.DisposeAsync();
            throw;
        }
    }

    protected override void CloseIdleConnections()
    {
        using var connection = new SqliteConnection(connectionString);
        SqliteConnection.ClearPool(connection);
    }

    private static string Create(string? directory)
    {
        try
        {
            if (directory is null)
                return Directory.CreateTempSubdirectory("metabridge-").FullName;
            // Study data are confidential, so a new directory is its owner's alone.
            return OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(directory).FullName
                : Directory.CreateDirectory(directory, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute).FullName;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new StoreRefusedException(
                $"The data directory '{directory ?? Path.GetTempPath()}' cannot be made: {error.Message}", error);
        }
    }

    /// <summary>The operating system lets go of the lock when the process ends, however it ends.</summary>
    private static FileStream Lock(string directory)
    {
        var path = Path.Combine(directory, "lock");
        try
        {
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException error) when (IsSharingViolation(error))
        {
            throw new StoreRefusedException(
                $"The data directory '{directory}' is in use by another metabridge process. Stop that one, or choose another --data-dir.",
                error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new StoreRefusedException($"The data directory '{directory}' cannot be written: {error.Message}", error);
        }
    }

    // ERROR_SHARING_VIOLATION on Windows; EWOULDBLOCK on Linux and on macOS.
    private static bool IsSharingViolation(IOException error) => error.HResult is unchecked((int)0x80070020) or 11 or 35;
}
