using System.Data.Common;
using Npgsql;

namespace MetaBridge.Storage;

/// <summary>A PostgreSQL database, which any number of nodes share.</summary>
internal sealed class PostgresDatabase : Database
{
    private readonly NpgsqlDataSource source;

    /// <exception cref="FormatException">The connection string is malformed. The message does not repeat it.</exception>
    public PostgresDatabase(string connectionString)
    {
        try
        {
            var given = new NpgsqlConnectionStringBuilder(connectionString);
            // A server takes 100 connections by default, which is also what each node's pool would grow to.
            if (!given.ShouldSerialize("Maximum Pool Size"))
                given.MaxPoolSize = Math.Max(8, given.MinPoolSize);
            if (!given.ShouldSerialize("Timeout"))
                given.Timeout = 5;
            // Looking for Kerberos prints an error wherever its library is missing, as it is in the .NET images.
            if (!given.ShouldSerialize("GSS Encryption Mode"))
                given.GssEncryptionMode = GssEncryptionMode.Disable;
            source = NpgsqlDataSource.Create(given);
        }
        catch (Exception error) when (error is ArgumentException or KeyNotFoundException or FormatException or OverflowException)
        {
            throw new FormatException("expected a PostgreSQL connection string such as 'Host=db;Database=metabridge;Username=metabridge'");
        }
    }

    public override string Bytes => "BYTEA";

    public override Task LockAsync(Session transaction, string name) =>
        transaction.ExecuteAsync($"SELECT pg_advisory_xact_lock(hashtext('metabridge'), hashtext({name}))");

    // A query of the catalogue sees a table that another node has just made, where to_regclass may answer from a cache.
    public override async Task<bool> HasTableAsync(Session session, string table) =>
        await session.NumberAsync($"SELECT COUNT(*) FROM pg_tables WHERE schemaname = current_schema() AND tablename = {table}") > 0;

    public override ValueTask DisposeAsync() => source.DisposeAsync();

    protected override async Task<DbConnection> OpenAsync(CancellationToken cancellation) => await source.OpenConnectionAsync(cancellation);

    protected override void CloseIdleConnections() => source.Clear();
}
