using System.Runtime.CompilerServices;

namespace MetaBridge.Engine;

/// <summary>
/// The values of mu at which a batch is tabulated. Each lane has its own: fine near each model's narrowest peak, wherever that
/// is, and widening in proportion to the distance from it. The points are a smooth function of their index, so integrals
/// over mu are integrals over an even grid.
/// </summary>
internal sealed unsafe class EffectGrid<T>(Design design, BatchFit<T> fit, Workspace workspace)
    where T : unmanaged, ILanes<T>
{
    public const int MostPoints = 1024;

    // Points beyond each end, for the differences that give the spacing.
    private const int Margin = 4;

    // The grid is even within this many SDs of a peak.
    private const double Plateau = 2.7;

    private readonly Peak* peaks = workspace.Take<Peak>(3 * design.Effect.Components.Length);
    private readonly double logTolerance = Math.Log(design.TailTolerance / 2);
    private int peakCount;
    private T lowest, highest;

    public T* Points { get; } = workspace.Take<T>(MostPoints + 2 * Margin) + Margin;

    public int Count { get; private set; }

    /// <summary>A point near the mass, for taking moments about.</summary>
    public T Centre => peaks->Mean;

    /// <summary>d mu / d index, by central differences of order 8.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Spacing(T* point) => T.Fma(4.0 / 5, point[1] - point[-1],
        T.Fma(-1.0 / 5, point[2] - point[-2], T.Fma(4.0 / 105, point[3] - point[-3], -1.0 / 280 * (point[4] - point[-4]))));

    /// <summary>Finds the peaks and the range that hold the fitted batch's mass.</summary>
    public void Locate()
    {
        (peakCount, lowest, highest) = (0, double.MaxValue, double.MinValue);
        var nodes = fit.Nodes;
        foreach (var component in fit.Prior)
        {
            // M3 weighs the target's components anew, and M2 lies between the target's and the source's.
            AddPeak(component, &nodes->Target, &nodes->TargetTerm, fit.LogTarget, &nodes->SharedTauTerm, fit.LogThresholds[2]);
            if (design.Uses(Model.CompletePooling))
                AddPeak(component, &nodes->Pooled, &nodes->PooledTerm, fit.LogThresholds[0], &nodes->PooledTerm, fit.LogThresholds[0]);
            if (design.Uses(Model.EffectPooling))
                AddPeak(component, &nodes->Source, &nodes->SourceTerm, fit.LogSource, &nodes->SourceTerm, fit.LogSource);
        }
    }

    /// <summary>Marches across the range, and returns the lanes that reached its end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public T Lay(double step, T wanted)
    {
        // The margin's points come first, so the march starts that many steps early. A step inwards shrinks by at most 1 - step.
        T at = lowest - (Math.Pow(1 - step, -Margin) - 1) * Stride(lowest), reached = default;
        int count = -Margin;
        for (; count < MostPoints && (count < 8 || T.Any(wanted & ~reached)); count++)
        {
            Points[count] = at;
            reached = at >= highest;
            at = T.Fma(step, Stride(at), at);
        }
        for (Count = count; count < Count + Margin; count++)
        {
            Points[count] = at;
            at = T.Fma(step, Stride(at), at);
        }
        return wanted & reached;
    }

    /// <summary>The distance to the nearest peak, rounded off smoothly: (sum of 1 / (width^2 + distance^2))^(-1/2).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T Stride(T at)
    {
        T sum = 0;
        for (Peak* peak = peaks; peak < peaks + peakCount; peak++)
        {
            T distance = at - peak->Mean;
            sum += 1 / T.Fma(distance, distance, peak->SquaredWidth);
        }
        return T.Sqrt(1 / sum);
    }

    /// <summary>
    /// Takes in one normal component for each node, with the larger of two weights. The interpolation error of each goes as
    /// its weight times its precision to the fourth, so the peak is their mean in that sense.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddPeak(PriorComponent prior, Likelihood<T>* likelihood, T* term, T total, T* otherTerm, T otherTotal)
    {
        T priorPrecision = 1 / prior.Variance, weightSum = 0, meanSum = 0, low = lowest, high = highest;
        for (int node = 0; node < fit.Count; node++)
        {
            T precision = likelihood->Precision + priorPrecision, variance = 1 / precision;
            T mean = T.Fma(likelihood->Precision * variance, likelihood->Mean - prior.Mean, prior.Mean);
            T logWeight = T.Max(*term - total, *otherTerm - otherTotal), excess = logWeight - logTolerance;
            T matters = excess > 0, reach = T.Sqrt(2 * T.Abs(excess) * variance);
            low = T.Select(matters, T.Min(low, mean - reach), low);
            high = T.Select(matters, T.Max(high, mean + reach), high);
            T squared = precision * precision, weight = Lanes.Exp(logWeight) * squared * squared;
            weightSum += weight;
            meanSum = T.Fma(weight, mean, meanSum);

            likelihood = (Likelihood<T>*)((TauNode<T>*)likelihood + 1);
            term = (T*)((TauNode<T>*)term + 1);
            otherTerm = (T*)((TauNode<T>*)otherTerm + 1);
        }
        (lowest, highest) = (low, high);
        peaks[peakCount].Mean = meanSum / weightSum;
        peaks[peakCount++].SquaredWidth = Plateau * Plateau / T.Sqrt(T.Sqrt(weightSum));
    }

    private struct Peak
    {
        public T Mean, SquaredWidth;
    }
}
