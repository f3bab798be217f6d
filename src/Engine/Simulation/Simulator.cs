using System.Diagnostics;

namespace MetaBridge.Engine;

/// <summary>Draws and analyses replicates, one in each lane of the widest vector that the processor has. For one thread.</summary>
internal abstract class Simulator : IDisposable
{
    /// <summary>The replicates in a batch.</summary>
    public abstract int BatchSize { get; }

    /// <summary>The replicates so far that failed a check of the vector path, and were fitted exactly instead.</summary>
    public long ExactFits { get; protected set; }

    public static Simulator Create(Design design, Truth truth, ulong seed) => Lanes.AreWide
        ? new Simulator<Avx512Lanes>(design, truth, seed)
        : new Simulator<PortableLanes>(design, truth, seed);

    /// <summary>The sums over a range of replicates: a <see cref="Tally"/> for each weighting.</summary>
    public static double[] Run(Design design, Truth truth, ulong seed, long first, int count, CancellationToken cancellation)
    {
        using Activity? span = EngineInfo.StartSpan("replicates", design.Source.Count, design.Target.Count);
        using var simulator = Create(design, truth, seed);
        for (int done = 0; done < count; done += simulator.BatchSize)
        {
            cancellation.ThrowIfCancellationRequested();
            simulator.AddBatch(first + done, Math.Min(simulator.BatchSize, count - done), cancellation);
        }
        span?.SetTag("metabridge.replicates", count).SetTag("metabridge.exact_fits", simulator.ExactFits);
        if (span is not null)
            simulator.Describe(span);
        return simulator.Sums();
    }

    /// <summary>
    /// Analyses up to <see cref="BatchSize"/> consecutive replicates and adds them to the sums. It allocates nothing, but for exact
    /// fits.
    /// </summary>
    public abstract void AddBatch(long first, int count, CancellationToken cancellation);

    /// <summary>The studies of one replicate of the last batch.</summary>
    public abstract (Estimate[] Source, Estimate[] Target) Studies(int lane);

    /// <summary>What one weighting concluded from one replicate of the last batch.</summary>
    public abstract Outcome<double> Outcome(int lane, int weighting);

    public abstract double[] Sums();

    public abstract void Dispose();

    /// <summary>Tags a span with the largest sizes and error estimate so far.</summary>
    protected abstract void Describe(Activity span);
}

/// <summary>What one weighting concludes from a replicate, or from each of a batch.</summary>
internal struct Outcome<T>
{
    public T Median, Lower, Upper, CdfAtThreshold;
    public PerModel<T> Probabilities;
}
