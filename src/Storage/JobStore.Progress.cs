using Google.Protobuf;
using MetaBridge.V1;

namespace MetaBridge.Storage;

internal sealed partial class JobStore
{
    /// <summary>Every owner's queued and running jobs, oldest first.</summary>
    public Task<List<Job>> UnfinishedAsync(CancellationToken cancellation) =>
        SelectJobsAsync($"state IN ({JobState.Queued}, {JobState.Running}) ORDER BY create_time", cancellation);

    /// <summary>
    /// Marks the job as running and revokes every earlier claim. Null if it has ended or belongs to another engine version.
    /// </summary>
    public Task<Claim?> ClaimAsync(string id, string engineVersion, CancellationToken cancellation) =>
        database.WriteAsync(async transaction =>
        {
            var claims = await transaction.QueryAsync($"""
                UPDATE jobs SET epoch = epoch + 1, state = {JobState.Running}, start_time = COALESCE(start_time, {Now})
                WHERE id = {id} AND state IN ({JobState.Queued}, {JobState.Running}) AND engine_version = {engineVersion}
                RETURNING epoch, trace_parent, merged_units, ready_cells, partial_result
                """, row => new Claim(
                    id,
                    row.GetInt32(0),
                    row.IsDBNull(1) ? null : row.GetString(1),
                    new Frontier(row.GetInt32(2), row.GetInt32(3), row.IsDBNull(4) ? null : row.GetFieldValue<byte[]>(4)),
                    Waiting: []));
            if (claims is not [var claim])
                return null;
            var waiting = await transaction.QueryAsync(
                $"SELECT unit, result FROM waiting_units WHERE job_id = {id} ORDER BY unit",
                row => new WaitingUnit(row.GetInt32(0), row.GetFieldValue<byte[]>(1)));
            return claim with { Waiting = waiting };
        }, cancellation);

    /// <summary>Stores all of a checkpoint or none of it. False if the job has ended, is gone, or has been claimed again.</summary>
    public Task<bool> SaveAsync(Claim claim, Checkpoint checkpoint, CancellationToken cancellation) =>
        database.WriteAsync(async transaction =>
        {
            var (id, frontier) = (claim.JobId, checkpoint.Frontier);
            // The last condition turns away an earlier checkpoint that timed out and reaches the server late.
            var updated = await transaction.ExecuteAsync($"""
                UPDATE jobs SET completed_units = {checkpoint.CompletedUnits}, merged_units = {frontier.MergedUnits},
                    ready_cells = {frontier.ReadyCells}, partial_result = {frontier.PartialResult},
                    state = {(checkpoint.IsLast ? JobState.Succeeded : JobState.Running)}, end_time = {(checkpoint.IsLast ? Now : null)}
                WHERE id = {id} AND epoch = {claim.Epoch} AND state = {JobState.Running} AND completed_units <= {checkpoint.CompletedUnits}
                """);
            if (updated == 0)
                return false;
            await transaction.InsertMissingAsync(
                "blocks (job_id, first_cell, cells, result)",
                checkpoint.Blocks.Select(block => new object[] { id, block.FirstCell, block.Cells, block.Result }));
            await transaction.InsertMissingAsync(
                "waiting_units (job_id, unit, result)", checkpoint.Waiting.Select(unit => new object[] { id, unit.Unit, unit.Result }));
            await transaction.ExecuteAsync($"DELETE FROM waiting_units WHERE job_id = {id} AND unit < {frontier.MergedUnits}");
            return true;
        }, cancellation);

    /// <summary>
    /// Starts a job afresh under the engine version in <paramref name="definition"/>, dropping all that another version computed.
    /// False if it has ended, or has cells that a client may have read.
    /// </summary>
    public Task<bool> RestartAsync(string id, Job definition, int units, int cells, CancellationToken cancellation) =>
        database.WriteAsync(async transaction =>
        {
            var updated = await transaction.ExecuteAsync($"""
                UPDATE jobs SET epoch = epoch + 1, engine_version = {definition.EngineVersion}, total_units = {units},
                    total_cells = {cells}, completed_units = 0, merged_units = 0, partial_result = NULL
                WHERE id = {id} AND state IN ({JobState.Queued}, {JobState.Running}) AND ready_cells = 0
                """);
            if (updated == 0)
                return await transaction.NumberAsync(
                    $"SELECT COUNT(*) FROM jobs WHERE id = {id} AND engine_version = {definition.EngineVersion}") > 0;
            await transaction.ExecuteAsync($"UPDATE definitions SET definition = {definition.ToByteArray()} WHERE job_id = {id}");
            await transaction.ExecuteAsync($"DELETE FROM waiting_units WHERE job_id = {id}");
            await transaction.ExecuteAsync($"DELETE FROM blocks WHERE job_id = {id}");
            return true;
        }, cancellation);

    /// <summary>Fails a job, keeping its ready cells. False if it had ended.</summary>
    public Task<bool> FailAsync(string id, string error, CancellationToken cancellation) =>
        EndAsync(id, JobState.Failed, error, cancellation);

    private Task<bool> EndAsync(string id, JobState state, string error, CancellationToken cancellation) =>
        database.WriteAsync(async transaction =>
        {
            // PostgreSQL's text cannot hold a NUL, and an error may quote a study's label.
            var storable = error.Replace('\0', '\uFFFD');
            var updated = await transaction.ExecuteAsync($"""
                UPDATE jobs SET state = {state}, error = {storable}, end_time = {Now}, partial_result = NULL
                WHERE id = {id} AND state IN ({JobState.Queued}, {JobState.Running})
                """);
            await transaction.ExecuteAsync($"DELETE FROM waiting_units WHERE job_id = {id}");
            return updated > 0;
        }, cancellation);
}
