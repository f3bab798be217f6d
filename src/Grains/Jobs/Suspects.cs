using MetaBridge.Storage;

namespace MetaBridge.Grains.Jobs;

/// <summary>
/// The units of a job that may be what stops its workers, and so are run in <see cref="Quarantine"/>. That is slow, and nodes are
/// also lost for ordinary reasons, so one loss raises no suspicion and a second in the same place does. For one thread at a time.
/// </summary>
internal sealed class Suspects
{
    private const int FirstWindow = 16;

    private readonly HashSet<int> lostOnce = [];
    private readonly HashSet<int> named;
    private readonly long windowEnd;

    public Suspects(Claim claim)
    {
        named = [.. claim.Suspects];
        // An aggregator that dies takes with it which units were out. They were among the first that are missing, so those are
        // suspected from the third claim in a row: 16 of them, then 64, and so on until the job gets past them.
        var window = claim.StalledClaims < 3 ? 0 : FirstWindow * Math.Pow(4, claim.StalledClaims - 3);
        windowEnd = claim.Frontier.MergedUnits + (long)Math.Min(window, int.MaxValue);
    }

    public bool Contains(int unit) => unit < windowEnd || named.Contains(unit);

    /// <summary>Whether the job has got beyond the units that its earlier claims may have died of.</summary>
    public bool ArePassed(int mergedUnits) => mergedUnits > windowEnd;

    /// <summary>Notes that a unit was on a worker that stopped answering.</summary>
    public void Lost(int unit)
    {
        if (!lostOnce.Add(unit))
            named.Add(unit);
    }
}
