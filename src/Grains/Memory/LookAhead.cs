namespace MetaBridge.Grains.Memory;

/// <summary>Memory for results that are on their way to the store, divided equally among the jobs that run.</summary>
internal sealed class LookAhead(long capacity)
{
    private int jobs;

    public long BytesPerJob => capacity / Math.Max(1, Volatile.Read(ref jobs));

    public void Join() => Interlocked.Increment(ref jobs);

    public void Leave() => Interlocked.Decrement(ref jobs);
}
