using MetaBridge.V1;

namespace MetaBridge.Storage;

internal sealed partial class JobStore
{
    /// <summary>Owns the jobs that are being removed. No key has a colon in its name.</summary>
    private const string Nobody = ":deleted";

    /// <summary>About 25 MB.</summary>
    private const int CellsPerDelete = 250_000;

    /// <summary>False if there was no such job.</summary>
    public async Task<bool> DeleteAsync(string id, CancellationToken cancellation)
    {
        var deleted = await database.WriteAsync(transaction => transaction.ExecuteAsync($"""
            UPDATE jobs SET owner = {Nobody}, state = {JobState.Unspecified}, request_id = NULL WHERE id = {id} AND owner <> {Nobody}
            """), cancellation);
        await PurgeAsync(cancellation);
        return deleted > 0;
    }

    /// <summary>Deletes the jobs that ended more than <paramref name="retention"/> ago, and returns their number.</summary>
    public async Task<int> ExpireAsync(TimeSpan retention, CancellationToken cancellation)
    {
        var before = Now - retention.Ticks / TimeSpan.TicksPerMicrosecond;
        var expired = await database.WriteAsync(transaction => transaction.ExecuteAsync($"""
            UPDATE jobs SET owner = {Nobody}, state = {JobState.Unspecified}, request_id = NULL
            WHERE state IN ({JobState.Succeeded}, {JobState.Failed}, {JobState.Cancelled}) AND end_time < {before}
            """), cancellation);
        await PurgeAsync(cancellation);
        return expired;
    }

    /// <summary>
    /// Removes the rows of deleted jobs, in steps that each keep within the time limits. Their owners no longer see them, so a crash
    /// between steps shows nobody half a job, and the next purge finishes the work.
    /// </summary>
    public async Task PurgeAsync(CancellationToken cancellation)
    {
        var jobs = await QueryAsync(
            $"SELECT id, total_cells FROM jobs WHERE owner = {Nobody}", row => (row.GetString(0), row.GetInt32(1)), cancellation);
        foreach (var (id, cells) in jobs)
        {
            for (var kept = cells - CellsPerDelete; kept > 0; kept -= CellsPerDelete)
            {
                await database.WriteAsync(
                    transaction => transaction.ExecuteAsync($"DELETE FROM blocks WHERE job_id = {id} AND first_cell >= {kept}"),
                    cancellation);
            }
            await database.WriteAsync(transaction => transaction.ExecuteAsync($"DELETE FROM jobs WHERE id = {id}"), cancellation);
        }
        if (jobs.Count > 0)
            await database.EraseDeletedAsync(cancellation);
    }
}
