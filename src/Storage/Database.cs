using System.Data.Common;

namespace MetaBridge.Storage;

/// <summary>Connections and transactions, and the little that SQLite and PostgreSQL do differently.</summary>
internal abstract class Database : IAsyncDisposable
{
    /// <summary>The column type for bytes.</summary>
    public abstract string Bytes { get; }

    /// <summary>Keeps other transactions that name the same lock waiting until this one ends.</summary>
    public abstract Task LockAsync(Session transaction, string name);

    public abstract Task<bool> HasTableAsync(Session session, string table);

    /// <summary>Applies settings that change the store, once its format is known to be ours.</summary>
    public virtual Task TuneAsync(CancellationToken cancellation) => Task.CompletedTask;

    /// <summary>Runs <paramref name="work"/> outside a transaction. It may be run twice.</summary>
    public Task<T> ReadAsync<T>(Func<Session, Task<T>> work, CancellationToken cancellation) =>
        ConnectAsync(connection => work(new Session(connection, null, cancellation)), cancellation);

    /// <summary>Runs <paramref name="work"/> in a transaction. It may be run twice, even after it has been committed.</summary>
    public virtual Task<T> WriteAsync<T>(Func<Session, Task<T>> work, CancellationToken cancellation) =>
        ConnectAsync(async connection =>
        {
            await using var transaction = await connection.BeginTransactionAsync(cancellation);
            var result = await work(new Session(connection, transaction, cancellation));
            await transaction.CommitAsync(cancellation);
            return result;
        }, cancellation);

    public abstract ValueTask DisposeAsync();

    protected abstract Task<DbConnection> OpenAsync(CancellationToken cancellation);

    /// <summary>Closes idle connections, which a restart of the server has broken all at once.</summary>
    protected abstract void CloseIdleConnections();

    // On the thread pool, because SQLite's asynchronous calls block.
    private Task<T> ConnectAsync<T>(Func<DbConnection, Task<T>> work, CancellationToken cancellation) => Task.Run(async () =>
    {
        for (var attempt = 1; ; attempt++)
        {
            var opened = false;
            try
            {
                await using var connection = await OpenAsync(cancellation);
                opened = true;
                return await work(connection);
            }
            catch (DbException error) when (error.IsTransient && opened && attempt == 1)
            {
                CloseIdleConnections();
            }
            // A broken connection surfaces as several types, and none of them may be taken for a fault of the job.
            catch (Exception error) when (error is not (StoreRefusedException or OperationCanceledException))
            {
                throw new StoreUnavailableException(error);
            }
        }
    }, cancellation);
}
