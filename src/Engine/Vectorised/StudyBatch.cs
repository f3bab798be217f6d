using System.Runtime.CompilerServices;

namespace MetaBridge.Engine;

/// <summary>A population's likelihood at one tau: exp(LogScale - (SumOfSquares + Precision (mu - Mean)^2) / 2), less the powers of 2 pi.</summary>
internal struct Likelihood<T>
{
    public T LogScale, SumOfSquares, Mean, Precision;
}

/// <summary>One population's studies in each replicate of a batch, measured in the design's unit.</summary>
internal sealed unsafe class StudyBatch<T>
    where T : unmanaged, ILanes<T>
{
    // A dropped study stays in its lane with this variance, at which it tells nothing.
    private const double Dropped = 1e30;

    // Variances are at least 1, so a product of this many weights stays in range, and one logarithm serves them all.
    private const int StudiesPerLogarithm = 10;

    private readonly StudyDesign design;
    private readonly int population;
    private readonly double unit;
    private readonly Study* studies;
    private T centre;

    public StudyBatch(StudyDesign design, int population, double unit, Workspace workspace)
    {
        (this.design, this.population, this.unit) = (design, population, unit);
        studies = workspace.Take<Study>(design.Count);
        if (design is not ObservedStudies observed)
            return;
        for (int i = 0; i < design.Count; i++)
            (studies[i].Value, studies[i].Variance) = (observed.Studies[i].Value / unit, Special.Square(observed.Studies[i].StandardError / unit));
        Centre();
    }

    /// <summary>Whether the studies, and so their likelihood, are the same in every batch.</summary>
    public bool IsFixed => design is ObservedStudies;

    public void Draw(RandomNumbers[] random, T effect, T tau)
    {
        if (IsFixed)
            return;
        if (design is BinaryTrials trials)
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
            if (studies[i].Variance.Lane(lane) != Dropped)
                estimates.Add(new(unit * (centre.Lane(lane) + studies[i].Value.Lane(lane)), unit * Math.Sqrt(studies[i].Variance.Lane(lane))));
        }
        return [.. estimates];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Summarise(double tauSquared, Likelihood<T>* likelihood)
    {
        T precision = 0, first = 0, second = 0, logProduct = 0, added = tauSquared;
        for (Study* study = studies, end = studies + design.Count; study < end;)
        {
            T product = 1;
            for (Study* stop = study + Math.Min(StudiesPerLogarithm, end - study); study < stop; study++)
            {
                T weight = 1 / (study->Variance + added), moment = weight * study->Value;
                precision += weight;
                first += moment;
                second = T.Fma(moment, study->Value, second);
                product *= weight;
            }
            logProduct += T.Log(product);
        }
        T shift = first / precision;
        likelihood->LogScale = 0.5 * logProduct;
        likelihood->SumOfSquares = second - first * shift;
        likelihood->Mean = centre + shift;
        likelihood->Precision = precision;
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
        var uniform = design as UniformErrors;
        for (int i = 0; i < design.Count; i++)
        {
            var study = studies + i;
            T error = uniform is null ? ((FixedErrors)design).StandardErrors[i] / unit : T.Fma(study->Variance, uniform.Range / unit, uniform.SmallestError / unit);
            study->Variance = error * error;
            T radius = T.Sqrt(-2 * T.Log(study->Value) * T.Fma(tau, tau, study->Variance));
            study->Value = T.Fma(radius, Lanes.CosTurns(study->Spare), effect);
        }
    }

    private void DrawCounts(BinaryTrials trials, RandomNumbers[] random, T effect, T tau)
    {
        for (int i = 0; i < design.Count; i++)
        {
            for (int lane = 0; lane < T.Count; lane++)
            {
                var (numbers, slot) = (random[lane], Slot(i));
                var estimate = trials.Draw(i, effect.Lane(lane) + tau.Lane(lane) * numbers.Normal(slot), numbers.Uniform(slot + 2), numbers.Uniform(slot + 3));
                studies[i].Value.Lane(lane) = estimate?.Value / unit ?? 0;
                studies[i].Variance.Lane(lane) = estimate is { } kept ? Special.Square(kept.StandardError / unit) : Dropped;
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
    }

    private struct Study
    {
        public T Value, Variance, Spare;
    }
}
