namespace MetaBridge.Gateway.Intake;

/// <summary>A gRPC stream of requests. Each is admitted when it is asked for, and holds its memory until it is answered.</summary>
internal sealed class AdmittedStream(Func<CancellationToken, Task<Admitted>> readMessage) : Stream
{
    private readonly Queue<IDisposable?> unanswered = new();
    private ArraySegment<byte> unread = ArraySegment<byte>.Empty;
    private bool ended;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    /// <summary>Gives back the memory of the oldest request.</summary>
    public void Answered()
    {
        lock (unanswered)
        {
            if (unanswered.TryDequeue(out var memory))
                memory?.Dispose();
        }
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (unread.Count == 0)
        {
            var message = await readMessage(cancellationToken);
            unread = message.Bytes;
            lock (unanswered)
            {
                if (ended)
                    message.Memory?.Dispose();
                else
                    unanswered.Enqueue(message.Memory);
            }
        }
        var count = Math.Min(buffer.Length, unread.Count);
        unread.AsMemory(0, count).CopyTo(buffer);
        unread = count == unread.Count ? ArraySegment<byte>.Empty : unread[count..];
        return count;
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Flush()
    {
    }

    protected override void Dispose(bool disposing)
    {
        lock (unanswered)
        {
            ended = true;
            while (unanswered.Count > 0)
                Answered();
        }
        base.Dispose(disposing);
    }
}
