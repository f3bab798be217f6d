using System.Runtime.CompilerServices;
using static MetaBridge.Engine.ModelIndex;

namespace MetaBridge.Engine;

/// <summary>
/// The values of mu at which a batch is tabulated. Each lane has its own: fine near each model's narrowest peak, wherever that
/// is, and widening in proportion to the distance from it. The points are a smooth function of their index, so integrals
/// over mu are integrals over an even grid.
/// </summary>
internal sealed unsafe class EffectGrid<T>(VectorSetup setup, BatchFit<T> fit, Workspace workspace)
    where T : unmanaged, ILanes<T>
{
    public const int MostPoints = 1024;

    // Points beyond each end, for the differences that give the spacing.
    private const int Margin = 4;

    // The grid is even within this many SDs of a peak.
    private const double Plateau = 2.7;

    // The rules for a cell and a window need this many.
    private const int FewestPoints = 8;

    // The target's, the pooled and the source's.
    private const int PeaksPerComponent = 3;

    private readonly Peak* peaks = workspace.Take<Peak>(PeaksPerComponent * setup.Prior.Length);
    private readonly double logTolerance = Math.Log(setup.TailTolerance / 2);
    private int peakCount;
    private T lowest, highest;

    public T* Points { get; } = workspace.Take<T>(MostPoints + 2 * Margin) + Margin;

    public int Count { get; private set; }

    /// <summary>A point near the mass, for taking moments about.</summary>
    public T Centre => peaks->Mean;

    /// <summary>d mu / d index, by central differences of order 8.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Spacing(T* point)
    {
        T outer = T.Fma(CentralDifference.C2, point[3] - point[-3], CentralDifference.C3 * (point[4] - point[-4]));
        return T.Fma(CentralDifference.C0, point[1] - point[-1], T.Fma(CentralDifference.C1, point[2] - point[-2], outer));
    }

    /// <summary>Finds the peaks and the range that hold the fitted batch's mass.</summary>
    public void Locate()
    {
        peakCount = 0;
        (lowest, highest) = (double.MaxValue, double.MinValue);
        var nodes = fit.Nodes;
        foreach (var component in setup.Prior)
        {
            // M3 weighs the target's components anew, and M2 lies between the target's and the source's.
            AddPeak(component, &nodes->Target, &nodes->TargetTerm, fit.LogTarget, &nodes->SharedTauTerm, fit.LogThresholds[M3]);
            if (setup.Uses(M1))
                AddPeak(component, &nodes->Pooled, &nodes->PooledTerm, fit.LogThresholds[M1], &nodes->PooledTerm, fit.LogThresholds[M1]);
            if (setup.Uses(M2))
                AddPeak(component, &nodes->Source, &nodes->SourceTerm, fit.LogSource, &nodes->SourceTerm, fit.LogSource);
        }
    }

    /// <summary>Marches across the range, and returns the lanes that reached its end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public T Lay(double step, T wanted)
    {
        // The margin's points come first, so the march starts that many steps early. A step inwards shrinks by at most 1 - step.
        T at = lowest - (Math.Pow(1 - step, -Margin) - 1) * Stride(lowest);
        T reached = default;
        int count = -Margin;
        for (; count < MostPoints && (count < FewestPoints || T.Any(wanted & ~reached)); count++)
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
        Invariant.Assert(peakCount < PeaksPerComponent * setup.Prior.Length);
        T priorPrecision = 1 / prior.Variance;
        T weightSum = 0, meanSum = 0;
        var (low, high) = (lowest, highest);
        for (int node = 0; node < fit.Count; node++)
        {
            T precision = likelihood->Precision + priorPrecision;
            T variance = 1 / precision;
            T mean = T.Fma(likelihood->Precision * variance, likelihood->Mean - prior.Mean, prior.Mean);
            T logWeight = T.Max(*term - total, *otherTerm - otherTotal);
            T excess = logWeight - logTolerance;
            T matters = excess > 0;
            T halfWidth = T.Sqrt(2 * T.Abs(excess) * variance);
            low = T.Select(matters, T.Min(low, mean - halfWidth), low);
            high = T.Select(matters, T.Max(high, mean + halfWidth), high);
            T squared = precision * precision;
            T weight = Lanes.Exp(logWeight) * squared * squared;
            weightSum += weight;
            meanSum = T.Fma(weight, mean, meanSum);

            // Each pointer is to a field of a node, and moves on to that field of the next.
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
