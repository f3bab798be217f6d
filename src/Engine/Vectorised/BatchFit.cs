using System.Runtime.CompilerServices;
using static MetaBridge.Engine.ModelIndex;

namespace MetaBridge.Engine;

/// <summary>
/// One node of the rule for tau. A term is the logarithm of the node's share in a marginal likelihood, before normalising.
/// </summary>
internal struct TauNode<T>
    where T : unmanaged, ILanes<T>
{
    public Likelihood<T> Source, Target, Pooled;
    public T SourceTerm, TargetTerm, PooledTerm, SharedTauTerm;
}

/// <summary>
/// The integral over tau for a batch. It walks up the rule until a strict bound shows that the nodes left cannot matter in any
/// lane: a likelihood without its exponent only falls as tau grows.
/// </summary>
internal sealed unsafe class BatchFit<T>(VectorSetup setup, StudyBatch<T> source, StudyBatch<T> target, Workspace workspace)
    where T : unmanaged, ILanes<T>
{
    // Past this, a log likelihood has too few digits left for the probabilities.
    private const double LargestLogLikelihood = 1e6;

    // Conflict between the populations, or with the prior, adds less than this to a sum of squares before the tables' own checks fail.
    private const double LargestConflict = 1000;

    private readonly PriorComponent[] prior = setup.Prior;
    private readonly TauNodes rule = setup.Nodes;
    private readonly double logTolerance = Math.Log(setup.TailTolerance);

    // The nodes at which an observed source has been summarised. That is done once.
    private int summarised;

    // The largest terms so far, which bound the marginal likelihoods from below. M2's is its largest term with equal taus.
    private T topSource, topTarget, topPooled, topEqualTaus, topSharedTau;

    // At the latest node, each marginal likelihood without its exponent.
    private T sourceBound, targetBound, pooledBound;

    private PerModel<T> logLikelihoods, logThresholds;

    public TauNode<T>* Nodes { get; } = workspace.Take<TauNode<T>>(setup.Nodes.Count);

    /// <summary>The nodes in use.</summary>
    public int Count { get; private set; }

    /// <summary>The source's log marginal likelihood on its own.</summary>
    public T LogSource { get; private set; }

    /// <summary>The target's.</summary>
    public T LogTarget { get; private set; }

    /// <summary>The models' log marginal likelihoods. M2's is only a lower bound: its value comes from its table.</summary>
    public ref readonly PerModel<T> LogLikelihoods => ref logLikelihoods;

    /// <summary>
    /// For each model, the log likelihood that its errors are to be measured against: its own, or a rival's if that always swamps
    /// it.
    /// </summary>
    public ref readonly PerModel<T> LogThresholds => ref logThresholds;

    /// <summary>Returns the lanes that the rule could serve.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public T Fit(T wanted, CancellationToken cancellation)
    {
        topSource = topTarget = topPooled = topEqualTaus = topSharedTau = double.MinValue;
        T done = default;
        for (Count = 0; Count < rule.Count && T.Any(wanted & ~done); Count++)
        {
            cancellation.ThrowIfCancellationRequested();
            var node = Nodes + Count;
            if (!source.IsFixed || Count == summarised)
                source.Summarise(rule.TauSquared[Count], &node->Source);
            summarised = Math.Max(summarised, Count + 1);
            target.Summarise(rule.TauSquared[Count], &node->Target);
            AddTerms(node, rule.LogWeight[Count]);
            T tail = rule.LogTail[Count] - logTolerance;
            done = (tail + sourceBound <= topSource) & (tail + targetBound <= topTarget);
            if (T.Any(done))
                done &= SharedTailsAreSmall(node, tail);
        }
        if (!T.Any(done))
            return done;
        Total();
        done &= T.Abs(LogSource) + T.Abs(LogTarget) < LargestLogLikelihood;
        var last = Nodes + Count - 1;
        if (Count == rule.Count)
            done &= last->Source.SumOfSquares + last->Target.SumOfSquares + LargestConflict < rule.LargestSumOfSquares;
        return wanted & done;
    }

    /// <summary>Sets <see cref="LogThresholds"/> anew once M2's likelihood is known.</summary>
    public void SetEffectPooling(T logLikelihood)
    {
        logLikelihoods[M2] = logLikelihood;
        SetThresholds();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static T LogAdd(T a, T b) => T.Max(a, b) + T.Log(1 + Lanes.Exp(0 - T.Abs(a - b)));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddTerms(TauNode<T>* node, double logWeight)
    {
        T precision = node->Source.Precision + node->Target.Precision;
        T share = node->Target.Precision / precision;
        T gap = node->Target.Mean - node->Source.Mean;
        node->Pooled.LogScale = node->Source.LogScale + node->Target.LogScale;
        node->Pooled.SumOfSquares = T.Fma(node->Source.Precision * share, gap * gap, node->Source.SumOfSquares + node->Target.SumOfSquares);
        node->Pooled.Mean = T.Fma(share, gap, node->Source.Mean);
        node->Pooled.Precision = precision;

        T weight = logWeight;
        node->SourceTerm = weight + Marginal(&node->Source, out sourceBound);
        node->TargetTerm = weight + Marginal(&node->Target, out targetBound);
        node->PooledTerm = weight + Marginal(&node->Pooled, out pooledBound);
        node->SharedTauTerm = node->SourceTerm + node->TargetTerm - weight;
        topSource = T.Max(topSource, node->SourceTerm);
        topTarget = T.Max(topTarget, node->TargetTerm);
        topPooled = T.Max(topPooled, node->PooledTerm);
        topEqualTaus = T.Max(topEqualTaus, node->PooledTerm + weight);
        topSharedTau = T.Max(topSharedTau, node->SharedTauTerm);
    }

    /// <summary>The logarithm of the likelihood's integral against the effect prior, and of the same without its exponent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T Marginal(Likelihood<T>* likelihood, out T bound)
    {
        T sum = default, heights = default;
        for (int c = 0; c < prior.Length; c++)
        {
            T inflation = T.Fma(likelihood->Precision, prior[c].Variance, 1);
            T gap = likelihood->Mean - prior[c].Mean;
            T height = T.Fma(-0.5, T.Log(inflation), prior[c].LogWeight);
            T term = T.Fma(-0.5 * gap * gap, likelihood->Precision / inflation, height);
            sum = c == 0 ? term : LogAdd(sum, term);
            heights = c == 0 ? height : LogAdd(heights, height);
        }
        bound = likelihood->LogScale + heights;
        return T.Fma(-0.5, likelihood->SumOfSquares, likelihood->LogScale) + sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T SharedTailsAreSmall(TauNode<T>* node, T tail)
    {
        logLikelihoods[M1] = topPooled;
        logLikelihoods[M2] = topEqualTaus;
        logLikelihoods[M3] = topSharedTau;
        logLikelihoods[M4] = topSource + topTarget;
        SetThresholds();
        T effectPoolingBound = T.Max(node->Source.LogScale + topTarget, node->Target.LogScale + topSource);
        return (tail + pooledBound <= logThresholds[M1]) & (tail + effectPoolingBound <= logThresholds[M2])
            & (tail + sourceBound + targetBound <= logThresholds[M3]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Total()
    {
        T sourceSum = 0, targetSum = 0, pooledSum = 0, sharedTauSum = 0;
        for (var node = Nodes; node < Nodes + Count; node++)
        {
            sourceSum += Lanes.Exp(node->SourceTerm - topSource);
            targetSum += Lanes.Exp(node->TargetTerm - topTarget);
            pooledSum += Lanes.Exp(node->PooledTerm - topPooled);
            sharedTauSum += Lanes.Exp(node->SharedTauTerm - topSharedTau);
        }
        LogSource = topSource + T.Log(sourceSum);
        LogTarget = topTarget + T.Log(targetSum);
        logLikelihoods[M1] = topPooled + T.Log(pooledSum);
        logLikelihoods[M3] = topSharedTau + T.Log(sharedTauSum);
        logLikelihoods[M4] = LogSource + LogTarget;
        SetEffectPooling(topEqualTaus);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetThresholds()
    {
        double[] odds = setup.LogOddsAgainst;
        for (int m = 0; m < ModelWeights.Count; m++)
        {
            T threshold = double.NegativeInfinity;
            for (int rival = 0; rival < ModelWeights.Count; rival++)
                threshold = T.Max(threshold, logLikelihoods[rival] + odds[m * ModelWeights.Count + rival]);
            logThresholds[m] = threshold;
        }
    }
}
