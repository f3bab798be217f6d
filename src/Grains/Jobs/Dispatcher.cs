namespace MetaBridge.Grains.Jobs;

/// <summary>A worker's answer for one unit.</summary>
internal sealed record Reply(string Worker, int Unit, Outcome Outcome);

/// <summary>Decides which worker computes which of a job's units, and which units go out again. For one thread at a time.</summary>
/// <param name="send">Calls the worker. The reply must come to <see cref="Receive"/>.</param>
internal sealed class Dispatcher(int units, Ledger ledger, NodeContext node, Action<WorkerNode, int> send)
{
    private const int Attempts = 3;

    /// <summary>No new unit goes out while the ledger holds this much, as it does behind a slow store or a lost unit.</summary>
    private const long LedgerLimit = 32 << 20;

    /// <summary>
    /// Each thread has this much work queued behind its current unit, and at least one unit, so that it never waits for the network.
    /// </summary>
    private static readonly TimeSpan Lookahead = TimeSpan.FromMilliseconds(20);
    private const int MostUnitsPerThread = 32;

    /// <summary>A worker that gave no result gets nothing for this long, which also sends the next attempt elsewhere.</summary>
    private static readonly TimeSpan Rest = TimeSpan.FromMilliseconds(250);

    private readonly Dictionary<string, Lane> lanes = [];
    private readonly SortedSet<int> retries = [];
    private readonly Dictionary<int, int> failures = [];
    private int next = ledger.FirstMissing;
    private int unitsPerThread = 2;

    /// <summary>Why the job cannot be finished. Null while it can.</summary>
    public string? Failure { get; private set; }

    /// <summary>Set to hand out nothing more.</summary>
    public bool Closed { get; set; }

    public bool HasUnitsOut => lanes.Values.Any(lane => lane.Out.Count > 0);

    public IEnumerable<IWorker> Workers => lanes.Values.Select(lane => lane.Node.Worker);

    /// <summary>Takes on new workers, takes back the units of those that are gone, and fills every worker's queue.</summary>
    public void Update(IReadOnlyList<WorkerNode> workers)
    {
        foreach (var name in lanes.Keys.Except(workers.Select(worker => worker.Name)).ToList())
        {
            lanes.Remove(name, out var lost);
            retries.UnionWith(lost!.Out);
            node.Instruments.CountRetry("interrupted", lost.Out.Count);
        }
        foreach (var worker in workers)
            lanes.TryAdd(worker.Name, new Lane(worker));

        // One unit each in turn, in any order, so that jobs of a few units spread out too.
        var hungry = lanes.Values.Shuffle().ToList();
        while (hungry.Count > 0)
            hungry.RemoveAll(lane => !TrySend(lane));
    }

    public void Receive(Reply reply)
    {
        var (unit, outcome) = (reply.Unit, reply.Outcome);
        if (outcome.Kind == OutcomeKind.Done)
            ledger.Add(unit, outcome.Result);
        if (!lanes.TryGetValue(reply.Worker, out var lane) || !lane.Out.Remove(unit))
            return;

        if (outcome.Kind == OutcomeKind.Done)
        {
            unitsPerThread = (int)Math.Clamp(2 + Lookahead / (outcome.Elapsed + TimeSpan.FromTicks(1)), 2, MostUnitsPerThread);
            while (TrySend(lane))
            {
            }
        }
        else if (outcome.Kind != OutcomeKind.Interrupted && (failures[unit] = failures.GetValueOrDefault(unit) + 1) >= Attempts)
        {
            Failure ??= $"Unit {unit} of {units} failed {Attempts} times. {outcome.Error}";
            Closed = true;
        }
        else
        {
            retries.Add(unit);
            lane.RestStart = node.Clock.GetTimestamp();
            node.Instruments.CountRetry(outcome.Kind == OutcomeKind.Interrupted ? "interrupted" : "failed");
        }
    }

    private bool TrySend(Lane lane)
    {
        if (Closed || lane.Out.Count >= lane.Node.Threads * unitsPerThread)
            return false;
        if (lane.RestStart is { } start && node.Clock.GetElapsedTime(start) < Rest)
            return false;
        if (TakeUnit() is not { } unit)
            return false;
        lane.Out.Add(unit);
        send(lane.Node, unit);
        return true;
    }

    private int? TakeUnit()
    {
        while (retries.Count > 0)
        {
            var unit = retries.Min;
            retries.Remove(unit);
            if (!ledger.Has(unit))
                return unit;
        }
        while (next < units && ledger.Has(next))
            next++;
        // The first missing unit always goes out, since it is what empties a full ledger.
        var isHeldBack = ledger.Bytes > LedgerLimit && (next != ledger.FirstMissing || ledger.UnsavedBytes > LedgerLimit);
        return next == units || isHeldBack ? null : next++;
    }

    private sealed record Lane(WorkerNode Node)
    {
        public HashSet<int> Out { get; } = [];

        public long? RestStart { get; set; }
    }
}
