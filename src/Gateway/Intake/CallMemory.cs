using MetaBridge.Gateway.Api;
using MetaBridge.Grains;
using MetaBridge.Grains.Memory;

namespace MetaBridge.Gateway.Intake;

/// <summary>Lends calls their part of the node's memory budget. A call that cannot have it soon is told to come back.</summary>
internal sealed class CallMemory(NodeContext node, NodeOptions options)
{
    /// <summary>A body of this size is read without asking. A connection's own buffers are as large.</summary>
    public const int FreeBodyBytes = 64 << 10;

    private const int SmallCallBytes = 1 << 20;

    /// <summary>What a call that only names a job takes is not worth counting.</summary>
    private const int FreeCallBytes = 4 << 10;

    /// <summary>Each call that waits holds its connection's buffers.</summary>
    private const int MostWaiting = 256;

    private int waiting;

    /// <summary>Memory to read a body into. Null if it needs none.</summary>
    /// <param name="patient">Whether to wait for as long as it takes, as a stream can.</param>
    public async Task<IDisposable?> ForBodyAsync(long bytes, bool patient, CancellationToken cancellation) =>
        bytes <= FreeBodyBytes ? null : await TakeAsync(node.Memory.Bodies, bytes, patient, cancellation);

    /// <summary>Memory to parse and answer a request in. Refuses one that could never have it.</summary>
    /// <inheritdoc cref="ForBodyAsync"/>
    public Task<IDisposable?> ForRequestAsync(long bytes, bool patient, CancellationToken cancellation) =>
        bytes > node.Memory.LargeCalls.Capacity
            ? throw Refusals.PastMemory(bytes, node.Memory.LargeCalls.Capacity, options.Limits.Studies)
            : ForCallAsync(bytes, patient, cancellation);

    /// <summary>Memory for work that must be done whatever its size, as the reading of a stored job must.</summary>
    /// <inheritdoc cref="ForBodyAsync"/>
    public async Task<IDisposable?> ForCallAsync(long bytes, bool patient, CancellationToken cancellation) =>
        bytes <= FreeCallBytes
            ? null
            : await TakeAsync(bytes <= SmallCallBytes ? node.Memory.SmallCalls : node.Memory.LargeCalls, bytes, patient, cancellation);

    private async Task<IDisposable> TakeAsync(MemoryShare share, long bytes, bool patient, CancellationToken cancellation)
    {
        if (share.TryTake(bytes) is { } free)
            return free;
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        if (!patient)
            limit.CancelAfter(options.MemoryPatience);
        try
        {
            if (Interlocked.Increment(ref waiting) > MostWaiting && !patient)
                throw Refusals.MemoryFull();
            return await share.TakeAsync(bytes, limit.Token) ?? throw Refusals.MemoryFull();
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw Refusals.MemoryFull();
        }
        finally
        {
            Interlocked.Decrement(ref waiting);
        }
    }
}
