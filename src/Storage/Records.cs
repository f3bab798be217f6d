using MetaBridge.V1;

namespace MetaBridge.Storage;

/// <summary>A job to store.</summary>
/// <param name="Definition">Its kind, engine version, warnings and request with defaults filled in.</param>
/// <param name="Fingerprint">A hash of the request as it was submitted, which tells a repeat from other content.</param>
/// <param name="TraceParent">The submission's W3C trace context, which the job's spans continue.</param>
internal sealed record Submission(
    string Owner, string RequestId, byte[] Fingerprint, Job Definition, int Units, int Cells, string? TraceParent = null);

/// <summary>What became of a submission.</summary>
internal enum Admission
{
    /// <summary>It is stored, now or by an earlier submission with the same request id and content.</summary>
    Stored,
    RequestIdReused,
    QueueFull,
    QuotaExceeded,
}

/// <summary>What one owner may have in the store.</summary>
/// <param name="Cells">Null for no limit.</param>
internal sealed record Quota(int UnfinishedJobs, long? Cells = null);

/// <summary>A place in the list of jobs, which runs from newest to oldest.</summary>
internal readonly record struct ListPosition(long CreateTime, string Id)
{
    public static ListPosition Start => new(long.MaxValue, "");

    public static ListPosition After(Job job) => new(job.CreateTime.Seconds * 1_000_000 + job.CreateTime.Nanos / 1000, job.Id);
}

/// <summary>The merged result of a whole block, from which <paramref name="Cells"/> consecutive cells are read.</summary>
/// <remarks>The result holds earlier cells too if an upgrade cut the job anew. Those are read from the block before.</remarks>
internal sealed record StoredBlock(int FirstCell, int Cells, byte[] Result);

/// <summary>A unit that finished before an earlier one. The result is empty if the unit is a whole block, and is stored as that.</summary>
internal sealed record WaitingUnit(int Unit, byte[] Result);

/// <summary>How far the merging of a job's units, in their order, has come.</summary>
/// <param name="MergedUnits">Every unit below this is in a stored block or in <paramref name="PartialResult"/>.</param>
/// <param name="PartialResult">The merged units of the block that is not yet whole. Null between blocks.</param>
internal sealed record Frontier(int MergedUnits, int ReadyCells, byte[]? PartialResult);

/// <summary>The right to write a job's results, until someone else claims it, and all that is needed to go on with it.</summary>
/// <param name="Token">Random, since a database that falls back to an earlier state hands out the same epoch again.</param>
internal sealed record Claim(
    string JobId, int Epoch, long Token, string? TraceParent, Frontier Frontier, IReadOnlyList<WaitingUnit> Waiting)
{
    /// <summary>The version that computed <see cref="Waiting"/> and the partial result.</summary>
    public string EngineVersion { get; init; } = "";

    /// <summary>The cells before the first gap in the stored blocks. Fewer than the ready cells only in a damaged store.</summary>
    public int WholeCells { get; init; }

    /// <summary>The claims, this one included, since a checkpoint last said that the job had got further.</summary>
    public int StalledClaims { get; init; }

    /// <summary>Units that were begun alone on a worker and never ended.</summary>
    public IReadOnlyList<int> Suspects { get; init; } = [];
}

/// <summary>What a job has gained since its last checkpoint.</summary>
/// <param name="Number">Counts a claim's checkpoints from 1.</param>
/// <param name="IsLast">Whether it completes the job.</param>
internal sealed record Checkpoint(
    int Number,
    int CompletedUnits,
    Frontier Frontier,
    IReadOnlyList<StoredBlock> Blocks,
    IReadOnlyList<WaitingUnit> Waiting,
    bool IsLast = false)
{
    /// <summary>Whether the job has got past the place at which earlier claims ended. See <see cref="Claim.StalledClaims"/>.</summary>
    public bool EndsStall { get; init; }
}
