using System.Runtime.CompilerServices;

namespace MetaBridge.Engine;

/// <summary>
/// A population's likelihood at one tau: exp(LogScale - (SumOfSquares + Precision (mu - Mean)^2) / 2), less the powers of 2 pi.
/// </summary>
internal struct Likelihood<T>
    where T : unmanaged, ILanes<T>
{
    public T LogScale, SumOfSquares, Mean, Precision;

    /// <summary>
    /// From the sums over studies of log(w), w, w d and w d^2, where w = 1 / (s^2 + tau^2) and d is the distance from a centre.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(T logWeights, T weights, T first, T second, T centre)
    {
        T shift = first / weights;
        LogScale = 0.5 * logWeights;
        SumOfSquares = second - first * shift;
        Mean = centre + shift;
        Precision = weights;
    }
}

/// <summary>One study in each replicate of a batch.</summary>
internal struct Study<T>
{
    /// <summary>A dropped study stays in its lane with this variance, at which it tells nothing.</summary>
    public const double Dropped = 1e30;

    public T Value, Variance, Spare;
}

/// <summary>One population's studies in each replicate of a batch, measured in the kernels' unit.</summary>
internal sealed unsafe class StudyBatch<T>
    where T : unmanaged, ILanes<T>
{
    // Variances are at least 1, so a product of this many weights stays in range, and one logarithm serves them all.
    private const int StudiesPerLogarithm = 10;

    private readonly StudyDesign design;
    private readonly int population;
    private readonly double unit;
    private readonly Study<T>* studies;
    private readonly PseudoStudies<T>? pseudoStudies;
    private T centre;

    public StudyBatch(StudyDesign design, int population, double unit, Workspace workspace)
    {
        this.design = design;
        this.population = population;
        this.unit = unit;
        studies = workspace.Take<Study<T>>(design.Count);
        pseudoStudies = PseudoStudies.Terms(design) < design.Count ? new(design, unit, workspace) : null;
        if (design is not ObservedStudies observed)
            return;
        for (int i = 0; i < design.Count; i++)
        {
            studies[i].Value = observed.Studies[i].Value / unit;
            studies[i].Variance = Special.Square(observed.Studies[i].StandardError / unit);
        }
        Centre();
    }

    /// <summary>Whether the studies, and so their likelihood, are the same in every batch.</summary>
    public bool IsFixed => design is ObservedStudies;

    public void Draw(RandomNumbers[] random, T effect, T tau)
    {
        if (IsFixed)
            return;
        if (design is BinaryStudies trials)
            DrawCounts(trials, random, effect, tau);
        else
            DrawEstimates(random, effect / unit, tau / unit);
        Centre();
    }

    public Estimate[] Studies(int lane)
    {
        List<Estimate> estimates = [];
        for (int i = 0; i < design.Count; i++)
        {
            double value = centre.Lane(lane) + studies[i].Value.Lane(lane);
            double variance = studies[i].Variance.Lane(lane);
            if (variance != Study<T>.Dropped)
                estimates.Add(new(unit * value, unit * Math.Sqrt(variance)));
        }
        return [.. estimates];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Summarise(double tauSquared, Likelihood<T>* likelihood)
    {
        if (pseudoStudies is not null)
        {
            pseudoStudies.Summarise(tauSquared, centre, likelihood);
            return;
        }
        T precision = 0, first = 0, second = 0, logProduct = 0;
        T added = tauSquared;
        for (Study<T>* study = studies, end = studies + design.Count; study < end;)
        {
            T product = 1;
            for (Study<T>* stop = study + Math.Min(StudiesPerLogarithm, end - study); study < stop; study++)
            {
                T weight = 1 / (study->Variance + added);
                T moment = weight * study->Value;
                precision += weight;
                first += moment;
                second = T.Fma(moment, study->Value, second);
                product *= weight;
            }
            logProduct += T.Log(product);
        }
        likelihood->Set(logProduct, precision, first, second, centre);
    }

    /// <summary>A study's four slots follow from its place in its own population, so other studies never shift them.</summary>
    private long Slot(int study) => Truth.Slots + 4 * (2L * study + population);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DrawEstimates(RandomNumbers[] random, T effect, T tau)
    {
        for (int i = 0; i < design.Count; i++)
        {
            long slot = Slot(i);
            for (int lane = 0; lane < T.Count; lane++)
            {
                studies[i].Value.Lane(lane) = random[lane].Uniform(slot);
                studies[i].Spare.Lane(lane) = random[lane].Uniform(slot + 1);
                studies[i].Variance.Lane(lane) = random[lane].Uniform(slot + 2);
            }
        }
        var uniform = design as UniformErrorStudies;
        for (int i = 0; i < design.Count; i++)
        {
            var study = studies + i;
            T error = uniform is null
                ? ((FixedErrorStudies)design).StandardErrors[i] / unit
                : T.Fma(study->Variance, (uniform.LargestError - uniform.SmallestError) / unit, uniform.SmallestError / unit);
            study->Variance = error * error;
            T radius = T.Sqrt(-2 * T.Log(study->Value) * T.Fma(tau, tau, study->Variance));
            study->Value = T.Fma(radius, Lanes.CosTurns(study->Spare), effect);
        }
    }

    private void DrawCounts(BinaryStudies trials, RandomNumbers[] random, T effect, T tau)
    {
        for (int i = 0; i < design.Count; i++)
        {
            for (int lane = 0; lane < T.Count; lane++)
            {
                var numbers = random[lane];
                long slot = Slot(i);
                double ownEffect = effect.Lane(lane) + tau.Lane(lane) * numbers.Normal(slot);
                var estimate = trials.Draw(i, ownEffect, numbers.Uniform(slot + 2), numbers.Uniform(slot + 3));
                studies[i].Value.Lane(lane) = estimate?.Value / unit ?? 0;
                studies[i].Variance.Lane(lane) = estimate is { } kept ? Special.Square(kept.StandardError / unit) : Study<T>.Dropped;
            }
        }
    }

    /// <summary>Measures the estimates from their fixed-effect mean, so that the sum of squares does not cancel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Centre()
    {
        T precision = 0, weightedSum = 0;
        for (int i = 0; i < design.Count; i++)
        {
            T weight = 1 / studies[i].Variance;
            precision += weight;
            weightedSum = T.Fma(weight, studies[i].Value, weightedSum);
        }
        centre = weightedSum / precision;
        for (int i = 0; i < design.Count; i++)
            studies[i].Value -= centre;
        pseudoStudies?.StandFor(studies);
    }
}
