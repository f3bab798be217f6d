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
}

/// <summary>A place in the list of jobs, which runs from newest to oldest.</summary>
internal readonly record struct ListPosition(long CreateTime, string Id)
{
    public static ListPosition Start => new(long.MaxValue, "");

    public static ListPosition After(Job job) => new(job.CreateTime.Seconds * 1_000_000 + job.CreateTime.Nanos / 1000, job.Id);
}

/// <summary>The merged result of a whole block, which holds <paramref name="Cells"/> consecutive cells.</summary>
internal sealed record StoredBlock(int FirstCell, int Cells, byte[] Result);

/// <summary>A unit that finished before an earlier one. The result is empty if the unit is a whole block, and is stored as that.</summary>
internal sealed record WaitingUnit(int Unit, byte[] Result);

/// <summary>How far the merging of a job's units, in their order, has come.</summary>
/// <param name="MergedUnits">Every unit below this is in a stored block or in <paramref name="PartialResult"/>.</param>
/// <param name="PartialResult">The merged units of the block that is not yet whole. Null between blocks.</param>
internal sealed record Frontier(int MergedUnits, int ReadyCells, byte[]? PartialResult);

/// <summary>The right to write a job's results, until someone else claims it, and all that is needed to go on with it.</summary>
internal sealed record Claim(string JobId, int Epoch, string? TraceParent, Frontier Frontier, IReadOnlyList<WaitingUnit> Waiting);

/// <summary>What a job has gained since its last checkpoint.</summary>
/// <param name="IsLast">Whether it completes the job.</param>
internal sealed record Checkpoint(
    int CompletedUnits, Frontier Frontier, IReadOnlyList<StoredBlock> Blocks, IReadOnlyList<WaitingUnit> Waiting, bool IsLast = false);
