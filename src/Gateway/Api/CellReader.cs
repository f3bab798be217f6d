using Google.Protobuf;
using MetaBridge.Storage;
using MetaBridge.V1;
using MetaBridge.Workloads;

namespace MetaBridge.Gateway.Api;

/// <summary>Turns a job's stored blocks into cells, a few thousand at a time.</summary>
internal sealed class CellReader(JobStore store, string id, JobPlan plan)
{
    private const int CellsPerRead = 8192;

    // Messages that are made and dropped this many at a time die young, and the collector never has to move them.
    private const int CellsPerBatch = 250;

    /// <summary>Clients refuse a message above 4 MB unless they are told otherwise.</summary>
    public const int BatchBytes = 1 << 20;

    /// <summary>
    /// Consecutive cells that begin at <paramref name="from"/> and end at or before <paramref name="to"/>, in batches of about
    /// <see cref="BatchBytes"/> at most. None if the store does not have the first.
    /// </summary>
    public async Task<IEnumerable<CellBatch>> ReadAsync(int from, int to, CancellationToken cancellation)
    {
        to = from + Math.Min(to - from, CellsPerRead);
        return Decode(await store.BlocksAsync(id, from, to, cancellation), from, to);
    }

    private IEnumerable<CellBatch> Decode(List<StoredBlock> blocks, int next, int to)
    {
        var cellsOf = plan.Definition.Describe().CellsOfBatch;
        var batch = new CellBatch();
        var bytes = 0;
        foreach (var cell in Slices(blocks, next, to).SelectMany(slice => cellsOf(slice).Cast<IMessage>()))
        {
            var size = cell.CalculateSize();
            if (bytes > 0 && (bytes + size > BatchBytes || cellsOf(batch).Count == CellsPerBatch))
            {
                yield return batch;
                batch = new CellBatch();
                bytes = 0;
            }
            bytes += size + sizeof(int);
            cellsOf(batch).Add(cell);
        }
        if (bytes > 0)
            yield return batch;
    }

    private IEnumerable<CellBatch> Slices(List<StoredBlock> blocks, int next, int to)
    {
        foreach (var block in blocks.TakeWhile(block => block.FirstCell <= next && next < block.FirstCell + block.Cells))
        {
            for (var end = Math.Min(block.FirstCell + block.Cells, to); next < end;)
            {
                var count = Math.Min(end - next, CellsPerBatch);
                yield return plan.Read(block.Result, next, count);
                next += count;
            }
        }
    }
}
