namespace MetaBridge.Engine;

/// <summary>One replicate's data, in the user's unit.</summary>
/// <param name="Number">Counted from 0.</param>
/// <param name="Source">The source studies that were not dropped.</param>
/// <param name="Target">The same of the target.</param>
internal sealed record Replicate(long Number, Estimate[] Source, Estimate[] Target);

/// <summary>Draws consecutive replicates, one in each lane: first the true parameters, and then the studies.</summary>
internal sealed class ReplicateBatch<T>(Simulation simulation, Truth truth, ulong seed, Workspace workspace)
    where T : unmanaged, ILanes<T>
{
    private readonly RandomNumbers[] random = new RandomNumbers[T.Count];
    private long first;

    public StudyBatch<T> Source { get; } = new(simulation.Source, population: 0, simulation.VectorSetup.Unit, workspace);

    public StudyBatch<T> Target { get; } = new(simulation.Target, population: 1, simulation.VectorSetup.Unit, workspace);

    /// <summary>What the analysis tries to estimate, in the user's unit.</summary>
    public T TrueEffect { get; private set; }

    public void Draw(long first)
    {
        this.first = first;
        T sourceEffect = default, sourceTau = default, targetEffect = default, targetTau = default;
        for (int lane = 0; lane < T.Count; lane++)
        {
            random[lane] = new(seed, first + lane);
            var (source, target) = truth.Draw(random[lane]);
            (sourceEffect.Lane(lane), sourceTau.Lane(lane)) = source;
            (targetEffect.Lane(lane), targetTau.Lane(lane)) = target;
        }
        Source.Draw(random, sourceEffect, sourceTau);
        Target.Draw(random, targetEffect, targetTau);
        TrueEffect = targetEffect;
    }

    public Replicate Replicate(int lane)
    {
        Invariant.Assert((uint)lane < T.Count);
        return new(first + lane, Source.Studies(lane), Target.Studies(lane));
    }
}
