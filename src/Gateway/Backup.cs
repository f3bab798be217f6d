using MetaBridge.Gateway.Hosting;
using MetaBridge.Storage;

namespace MetaBridge.Gateway;

/// <summary>What <c>metabridge backup</c> does.</summary>
public static class Backup
{
    /// <summary>Copies the SQLite store, which a server may be using, into a new file.</summary>
    /// <param name="dataDirectory">Null for the one that a server uses by default.</param>
    /// <returns>The number of jobs in the copy.</returns>
    /// <exception cref="NodeStartException">Nothing was written, and the message says why.</exception>
    public static async Task<long> WriteAsync(string? dataDirectory, string file, CancellationToken cancellation)
    {
        try
        {
            return await SqliteBackup.WriteAsync(dataDirectory ?? Stores.DefaultDirectory(), file, cancellation);
        }
        catch (StoreRefusedException error)
        {
            throw new NodeStartException(StartFailure.Blocked, error.Message, error);
        }
    }
}
