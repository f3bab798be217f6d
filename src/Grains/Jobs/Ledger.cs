using MetaBridge.Storage;
using MetaBridge.Workloads;

namespace MetaBridge.Grains.Jobs;

/// <summary>
/// A job's finished units, merged in unit order whatever order they arrive in: sums of doubles depend on the order, and results
/// must not. It holds only what waits for an earlier unit or for the next checkpoint. For one thread at a time.
/// </summary>
internal sealed class Ledger
{
    /// <summary>About what an entry costs besides its result.</summary>
    private const int EntryBytes = 100;

    private readonly JobPlan plan;
    private readonly Dictionary<int, byte[]> waiting;
    private List<int> unsavedUnits = [];
    private List<StoredBlock> unsavedBlocks = [];
    private long waitingBytes;
    private int mergedUnits;
    private int readyCells;
    private byte[]? partialResult;

    public Ledger(JobPlan plan, Claim claim)
    {
        this.plan = plan;
        (mergedUnits, readyCells, partialResult) = claim.Frontier;
        waiting = claim.Waiting.ToDictionary(unit => unit.Unit, unit => unit.Result);
        waitingBytes = claim.Waiting.Sum(unit => (long)unit.Result.Length + EntryBytes);
    }

    public int CompletedUnits => mergedUnits + waiting.Count;

    /// <summary>The first unit that is not finished. All later ones wait for it.</summary>
    public int FirstMissing => mergedUnits;

    public bool IsComplete => mergedUnits == plan.Units;

    public bool HasUnsaved => unsavedUnits.Count > 0;

    /// <summary>The size of the whole blocks that the next checkpoint takes away.</summary>
    public long UnsavedBytes { get; private set; }

    /// <summary>The memory that it holds.</summary>
    public long Bytes => waitingBytes + UnsavedBytes + unsavedUnits.Count * sizeof(int);

    public bool Has(int unit) => unit < mergedUnits || waiting.ContainsKey(unit);

    /// <summary>Enters a unit's result, unless it is there already.</summary>
    public void Add(int unit, byte[] result)
    {
        if (Has(unit))
            return;
        // A block of one unit is whole at once, so its result, which may be large, need not wait in memory.
        if (plan.BlockOf(unit) is { Units: 1 } single)
        {
            AddBlock(single, result);
            result = [];
        }
        waiting.Add(unit, result);
        waitingBytes += result.Length + EntryBytes;
        unsavedUnits.Add(unit);
        while (waiting.TryGetValue(mergedUnits, out var next))
            MergeNext(next);
    }

    /// <summary>Hands over all that has been gained since the last call.</summary>
    public Checkpoint TakeCheckpoint()
    {
        var checkpoint = new Checkpoint(
            CompletedUnits,
            new Frontier(mergedUnits, readyCells, partialResult),
            unsavedBlocks,
            [.. unsavedUnits.Where(waiting.ContainsKey).Select(unit => new WaitingUnit(unit, waiting[unit]))],
            IsComplete);
        (unsavedUnits, unsavedBlocks, UnsavedBytes) = ([], [], 0);
        return checkpoint;
    }

    private void MergeNext(byte[] result)
    {
        var block = plan.BlockOf(mergedUnits);
        partialResult = partialResult is null ? result : plan.Merge(partialResult, result);
        waiting.Remove(mergedUnits++);
        waitingBytes -= result.Length + EntryBytes;
        if (mergedUnits < block.FirstUnit + block.Units)
            return;
        if (block.Units > 1)
            AddBlock(block, partialResult);
        (readyCells, partialResult) = (block.FirstCell + block.Cells, null);
    }

    private void AddBlock(Block block, byte[] result)
    {
        unsavedBlocks.Add(new StoredBlock(block.FirstCell, block.Cells, result));
        UnsavedBytes += result.Length + EntryBytes;
    }
}
