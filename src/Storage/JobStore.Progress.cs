using System.Security.Cryptography;
using Google.Protobuf;
using MetaBridge.V1;

namespace MetaBridge.Storage;

internal sealed partial class JobStore
{
    /// <summary>Keeps each statement far within its time limit, however many blocks a job has.</summary>
    private const int BlocksPerQuery = 50_000;

    /// <summary>Every owner's queued and running jobs, oldest first.</summary>
    public Task<List<Job>> UnfinishedAsync(CancellationToken cancellation) =>
        SelectJobsAsync($"state IN ({JobState.Queued}, {JobState.Running}) ORDER BY create_time", cancellation);

    /// <summary>Marks the job as running and revokes every earlier claim. Null if it has ended.</summary>
    public Task<Claim?> ClaimAsync(string id, CancellationToken cancellation) =>
        database.WriteAsync(async transaction =>
        {
            var token = NewToken();
            var claims = await transaction.QueryAsync($"""
                UPDATE jobs SET epoch = epoch + 1, claim_token = {token}, last_checkpoint = 0, stalled_claims = stalled_claims + 1,
                    state = {JobState.Running}, start_time = COALESCE(start_time, {Now})
                WHERE id = {id} AND state IN ({JobState.Queued}, {JobState.Running})
                RETURNING epoch, trace_parent, merged_units, ready_cells, partial_result, engine_version, stalled_claims
                """, row =>
            {
                var frontier = new Frontier(row.GetInt32(2), row.GetInt32(3), row.IsDBNull(4) ? null : row.GetFieldValue<byte[]>(4));
                return new Claim(id, row.GetInt32(0), token, row.IsDBNull(1) ? null : row.GetString(1), frontier, Waiting: [])
                {
                    EngineVersion = row.GetString(5),
                    StalledClaims = row.GetInt32(6),
                };
            });
            if (claims is not [var claim])
                return null;
            return claim with
            {
                Waiting = await transaction.QueryAsync(
                    $"SELECT unit, result FROM waiting_units WHERE job_id = {id} ORDER BY unit",
                    row => new WaitingUnit(row.GetInt32(0), row.GetFieldValue<byte[]>(1))),
                Suspects = await transaction.QueryAsync($"SELECT unit FROM unit_attempts WHERE job_id = {id}", row => row.GetInt32(0)),
                WholeCells = await WholeCellsAsync(transaction, id, claim.Frontier.ReadyCells),
            };
        }, cancellation);

    /// <summary>
    /// Stores all of a checkpoint or none of it. False if the job has ended, is gone or has been claimed again; if the store does not
    /// hold this claim's previous checkpoint; or if the last checkpoint finds a cell missing. A new claim then says how to go on.
    /// </summary>
    public Task<bool> SaveAsync(Claim claim, Checkpoint checkpoint, CancellationToken cancellation) =>
        database.WriteAsync(async transaction =>
        {
            var id = claim.JobId;
            var frontier = checkpoint.Frontier;
            // A checkpoint may also follow itself, since a commit whose answer was lost is sent again.
            var totals = await transaction.QueryAsync($"""
                UPDATE jobs SET last_checkpoint = {checkpoint.Number}, completed_units = {checkpoint.CompletedUnits},
                    merged_units = {frontier.MergedUnits}, ready_cells = {frontier.ReadyCells}, partial_result = {frontier.PartialResult},
                    stalled_claims = CASE WHEN {checkpoint.EndsStall} THEN 1 ELSE stalled_claims END
                WHERE id = {id} AND epoch = {claim.Epoch} AND claim_token = {claim.Token} AND state = {JobState.Running}
                    AND last_checkpoint IN ({checkpoint.Number - 1}, {checkpoint.Number})
                RETURNING total_cells
                """, row => row.GetInt32(0));
            if (totals is not [var totalCells])
                return false;
            await transaction.InsertMissingAsync(
                "blocks (job_id, first_cell, cells, result)",
                checkpoint.Blocks.Select(block => new object[] { id, block.FirstCell, block.Cells, block.Result }));
            await transaction.InsertMissingAsync(
                "waiting_units (job_id, unit, result)", checkpoint.Waiting.Select(unit => new object[] { id, unit.Unit, unit.Result }));
            await transaction.ExecuteAsync($"DELETE FROM waiting_units WHERE job_id = {id} AND unit < {frontier.MergedUnits}");
            if (!checkpoint.IsLast)
                return true;
            return await WholeCellsAsync(transaction, id, totalCells) == totalCells
                && await EndAsync(transaction, id, JobState.Succeeded, error: "");
        }, cancellation);

    /// <summary>
    /// Sets a claimed job to go on from <paramref name="frontier"/> under the plan and engine version of <paramref name="plan"/>. The
    /// cells before the frontier stay, and everything else that was computed is dropped. Null if the claim has been revoked.
    /// </summary>
    public Task<Claim?> RewindAsync(Claim claim, (Job Definition, int Units) plan, Frontier frontier, CancellationToken cancellation) =>
        database.WriteAsync(async transaction =>
        {
            var id = claim.JobId;
            var version = plan.Definition.EngineVersion;
            // With a new token, so that no checkpoint is accepted by a store that has lost this step.
            var token = NewToken();
            var histories = await transaction.QueryAsync($"""
                UPDATE jobs SET claim_token = {token}, last_checkpoint = 0, engine_version = {version}, total_units = {plan.Units},
                    completed_units = {frontier.MergedUnits}, merged_units = {frontier.MergedUnits},
                    ready_cells = {frontier.ReadyCells}, partial_result = NULL
                WHERE id = {id} AND epoch = {claim.Epoch} AND claim_token = {claim.Token} AND state = {JobState.Running}
                RETURNING earlier_engines
                """, row => EngineHistory.Read(row, 0));
            if (histories is not [var history])
                return null;
            var earlier = EngineHistory.Write(EngineHistory.Keep(history, claim.EngineVersion, frontier.ReadyCells, version));
            await transaction.ExecuteAsync($"UPDATE jobs SET earlier_engines = {earlier} WHERE id = {id}");
            await transaction.ExecuteAsync($"UPDATE definitions SET definition = {plan.Definition.ToByteArray()} WHERE job_id = {id}");
            await DropUnreadyAsync(transaction, id);
            return new Claim(id, claim.Epoch, token, claim.TraceParent, frontier, Waiting: [])
            {
                EngineVersion = version,
                WholeCells = frontier.ReadyCells,
            };
        }, cancellation);

    /// <summary>Records that a unit is about to run alone on a worker. It may count twice if the store's answer is lost.</summary>
    /// <returns>The attempts that have begun and not ended, this one included. 0 if the job is not running.</returns>
    public Task<int> BeginAttemptAsync(string id, int unit, CancellationToken cancellation) =>
        database.WriteAsync(async transaction => (await transaction.QueryAsync($"""
            INSERT INTO unit_attempts (job_id, unit, attempts) SELECT id, {unit}, 1 FROM jobs WHERE id = {id} AND state = {JobState.Running}
            ON CONFLICT (job_id, unit) DO UPDATE SET attempts = unit_attempts.attempts + 1
            RETURNING attempts
            """, row => row.GetInt32(0))).SingleOrDefault(), cancellation);

    /// <summary>Clears a unit that has ended in time and left its worker alive.</summary>
    public Task EndAttemptsAsync(string id, int unit, CancellationToken cancellation) =>
        database.WriteAsync(
            transaction => transaction.ExecuteAsync($"DELETE FROM unit_attempts WHERE job_id = {id} AND unit = {unit}"), cancellation);

    /// <summary>Fails a job, keeping its ready cells. False if it had ended.</summary>
    public Task<bool> FailAsync(string id, string error, CancellationToken cancellation) =>
        database.WriteAsync(transaction => EndAsync(transaction, id, JobState.Failed, error), cancellation);

    private static long NewToken() => BitConverter.ToInt64(RandomNumberGenerator.GetBytes(sizeof(long)));

    /// <summary>How many of the first <paramref name="cells"/> cells the blocks hold without a gap.</summary>
    private static async Task<int> WholeCellsAsync(Session session, string id, int cells)
    {
        var whole = 0;
        while (whole < cells)
        {
            var blocks = await session.QueryAsync($"""
                SELECT first_cell, cells FROM blocks WHERE job_id = {id} AND first_cell >= {whole} AND first_cell < {cells}
                ORDER BY first_cell LIMIT {BlocksPerQuery}
                """, row => (First: row.GetInt32(0), Cells: row.GetInt32(1)));
            if (blocks.Count == 0)
                return whole;
            foreach (var block in blocks)
            {
                if (block.First != whole)
                    return whole;
                whole += block.Cells;
            }
        }
        return cells;
    }

    /// <summary>Drops all that a job has computed beyond its ready cells.</summary>
    private static async Task DropUnreadyAsync(Session transaction, string id)
    {
        await transaction.ExecuteAsync($"DELETE FROM waiting_units WHERE job_id = {id}");
        await transaction.ExecuteAsync($"DELETE FROM unit_attempts WHERE job_id = {id}");
        await transaction.ExecuteAsync(
            $"DELETE FROM blocks WHERE job_id = {id} AND first_cell >= (SELECT ready_cells FROM jobs WHERE id = {id})");
    }

    private async Task<bool> EndAsync(Session transaction, string id, JobState state, string error)
    {
        // PostgreSQL's text cannot hold a NUL, and an error may quote a study's label.
        var storable = error.Replace('\0', '\uFFFD');
        var updated = await transaction.ExecuteAsync($"""
            UPDATE jobs SET state = {state}, error = {storable}, end_time = {Now}, partial_result = NULL
            WHERE id = {id} AND state IN ({JobState.Queued}, {JobState.Running})
            """);
        if (updated == 0)
            return false;
        await DropUnreadyAsync(transaction, id);
        return true;
    }
}
