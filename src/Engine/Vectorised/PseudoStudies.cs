using System.Runtime.CompilerServices;

namespace MetaBridge.Engine;

/// <summary>How many <see cref="PseudoStudies{T}"/> a design needs.</summary>
internal static class PseudoStudies
{
    // The interpolation may leave exp(-20) = 2e-9 in a log likelihood.
    private const double LogAccuracy = 20;

    // Over a wider range of log(standard error), rounding in the most precise pseudo-study would swamp the others.
    private const double WidestRange = 6;

    // Making them costs as much as several nodes for tau, so they must be this many times fewer than the studies.
    private const int LeastSaving = 4;

    /// <summary>The terms in a likelihood at one tau: the pseudo-studies, or the studies themselves where those are no gain.</summary>
    public static int Terms(StudyDesign design)
    {
        // 1 / (v + tau^2) has its poles at a distance of pi from the real axis of log(v), which sets the rate of convergence.
        double halfRange = Math.Log(design.LargestError / design.SmallestError);
        double rate = Math.Asinh(Math.PI / halfRange);
        int terms = 1 + (int)Math.Ceiling((Math.Log(design.Count) + 2 * halfRange + LogAccuracy) / rate);
        return halfRange <= WidestRange && LeastSaving * terms < design.Count ? terms : design.Count;
    }
}

/// <summary>
/// A few weighted studies that stand for many. A study enters the likelihood through smooth functions of its log variance, and
/// interpolating those at Chebyshev points moves each study's share onto the points. Many studies need many nodes for tau, and
/// this keeps the cost from growing as the product of the two.
/// </summary>
internal sealed unsafe class PseudoStudies<T>
    where T : unmanaged, ILanes<T>
{
    // Below this range of log(standard error), the places of the studies within it would be rounding.
    private const double EqualErrors = 1e-12;

    private readonly int studies, terms;
    private readonly double logCentre, inverseHalfRange;
    private readonly double[] variances, cosines;
    private readonly Sums* moments, shares;

    public PseudoStudies(StudyDesign design, double unit, Workspace workspace)
    {
        studies = design.Count;
        terms = PseudoStudies.Terms(design);
        double halfRange = Math.Log(design.LargestError / design.SmallestError);
        logCentre = 2 * Math.Log(design.SmallestError / unit) + halfRange;
        inverseHalfRange = halfRange > EqualErrors ? 1 / halfRange : 0;
        variances = [.. Enumerable.Range(0, terms).Select(point => Math.Exp(logCentre + halfRange * double.CosPi((point + 0.5) / terms)))];
        cosines = [.. Enumerable.Range(0, terms * terms).Select(i =>
            (i % terms == 0 ? 1.0 : 2.0) / terms * double.CosPi(i % terms * (i / terms + 0.5) / terms))];
        moments = workspace.Take<Sums>(2 * terms);
        shares = moments + terms;
    }

    /// <summary>Sums each Chebyshev polynomial over the studies, and turns those moments into the points' shares.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void StandFor(Study<T>* study)
    {
        new Span<Sums>(moments, 2 * terms).Clear();
        for (Study<T>* end = study + studies; study < end; study++)
        {
            T kept = study->Variance < Study<T>.Dropped;
            T x = kept & ((T.Log(study->Variance) - logCentre) * inverseHalfRange);
            T value = study->Value;
            T squared = value * value;
            T twice = x + x;
            T polynomial = kept & 1;
            T before = x;
            for (Sums* moment = moments; moment < shares; moment++)
            {
                moment->Add(polynomial, 1, value, squared);
                (polynomial, before) = (twice * polynomial - before, polynomial);
            }
        }
        for (int point = 0; point < terms; point++)
        {
            for (int degree = 0; degree < terms; degree++)
                shares[point].Add(cosines[point * terms + degree], moments[degree].Count, moments[degree].First, moments[degree].Second);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Summarise(double tauSquared, T centre, Likelihood<T>* likelihood)
    {
        Sums sums = default;
        T logWeights = 0;
        for (int point = 0; point < terms; point++)
        {
            double weight = 1 / (variances[point] + tauSquared);
            sums.Add(weight, shares[point].Count, shares[point].First, shares[point].Second);
            logWeights = T.Fma(Math.Log(weight), shares[point].Count, logWeights);
        }
        likelihood->Set(logWeights, sums.Count, sums.First, sums.Second, centre);
    }

    /// <summary>Weighted sums of 1, of the estimates, and of their squares.</summary>
    private struct Sums
    {
        public T Count, First, Second;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(T weight, T count, T first, T second)
        {
            Count = T.Fma(weight, count, Count);
            First = T.Fma(weight, first, First);
            Second = T.Fma(weight, second, Second);
        }
    }
}
