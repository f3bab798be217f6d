namespace MetaBridge.Grains.Memory;

/// <summary>
/// All the memory that a node's work may hold, in shares. Work waits for one share while it holds another only in the order in which
/// they stand here, so nothing waits in a circle, and long jobs never keep a call out.
/// </summary>
internal sealed class MemoryBudget(long bytes)
{
    /// <summary>A plan takes about this many times its stored request: the message, its checked copy and the engine's form.</summary>
    public const int PlanBytesPerStoredByte = 16;

    /// <summary>Requests that are arriving, or have arrived and wait to be parsed.</summary>
    public MemoryShare Bodies { get; } = new(bytes / 10);

    /// <summary>Calls in progress, with their parsed requests and their answers.</summary>
    public MemoryShare LargeCalls { get; } = new(bytes * 4 / 10);

    /// <summary>The same for small calls, which therefore never queue behind large ones.</summary>
    public MemoryShare SmallCalls { get; } = new(bytes / 20);

    /// <summary>For each job that this node aggregates, its plan and the result of one unit.</summary>
    public MemoryShare Jobs { get; } = new(bytes * 3 / 20);

    /// <summary>Those jobs' further results, until they are stored.</summary>
    public LookAhead LookAhead { get; } = new(bytes / 5);

    /// <summary>The plans of the jobs whose units this node computes.</summary>
    public MemoryShare Plans { get; } = new(bytes / 10);

    /// <summary>
    /// Half of the heap's limit, which in a container is 75% of the container's. The other half is for the node itself, for the units
    /// being computed, and for garbage.
    /// </summary>
    public static MemoryBudget OfProcess() => new(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2);
}
