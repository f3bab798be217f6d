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

    /// <summary>The cells that were ready at the claim. After an upgrade they can end inside a block, and are not stored again.</summary>
    private readonly int keptCells;

    private int checkpoints;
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
        keptCells = readyCells;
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

    /// <summary>Where a job goes on that keeps only its first <paramref name="cells"/> cells: at the block that holds the next.</summary>
    public static Frontier FrontierAfter(JobPlan plan, int cells)
    {
        var (low, high) = (0, plan.Units);
        while (low < high)
        {
            var block = plan.BlockOf(low + (high - low) / 2);
            if (block.FirstCell + block.Cells <= cells)
                low = block.FirstUnit + block.Units;
            else
                high = block.FirstUnit;
        }
        return new Frontier(low, cells, PartialResult: null);
    }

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
            ++checkpoints,
            CompletedUnits,
            new Frontier(mergedUnits, readyCells, partialResult),
            unsavedBlocks,
            [.. unsavedUnits.Where(waiting.ContainsKey).Select(unit => new WaitingUnit(unit, waiting[unit]))],
            IsComplete);
        unsavedUnits = [];
        unsavedBlocks = [];
        UnsavedBytes = 0;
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
        readyCells = block.FirstCell + block.Cells;
        partialResult = null;
    }

    private void AddBlock(Block block, byte[] result)
    {
        var firstCell = Math.Max(block.FirstCell, keptCells);
        unsavedBlocks.Add(new StoredBlock(firstCell, block.FirstCell + block.Cells - firstCell, result));
        UnsavedBytes += result.Length + EntryBytes;
    }
}
