using System.Runtime.CompilerServices;
using static MetaBridge.Engine.Special;

namespace MetaBridge.Engine;

/// <summary>
/// A weighted sum of normal distributions: the form that every posterior takes under normal likelihoods and a rule for tau.
/// </summary>
internal sealed class NormalMixture : EffectDensity
{
    // The mass that one component may lose, to its tails or to interpolation: ten thousand of them lose under 1e-9.
    private const int ToleranceHalvings = 44;
    private const double Tolerance = 1.0 / (1L << ToleranceHalvings);

    // One panel's error in the Fisher information, relative to an upper bound on it.
    private const double InformationTolerance = 1e-9;

    // A term below 2^-300 of its peak counts as 0 in a score, where the exponential's floor would otherwise have a slope.
    private const double LowestScoreExponent = -300;

    // 16 Chebyshev points on r SDs either side of a peak err by about (r^2 / 8)^8 / 20160 of its height. Solved for the whole
    // width, with a tenth of the error allowed, that is 13 error^(1/16) SDs.
    private const double SdsAtUnitError = 13;

    // By how many halvings its weight lies below 1: how far a component reaches, and how wide its panels may be, in its SDs.
    private static readonly double[] Extents = new double[ToleranceHalvings + 2], Widths = new double[ToleranceHalvings + 2];

    private readonly double totalWeight;

    // The components that matter.
    private readonly Bell[] bells;

    static NormalMixture()
    {
        for (int halvings = 0; halvings < Extents.Length; halvings++)
        {
            double excess = Math.Pow(2, 1 - halvings) / Tolerance;
            Extents[halvings] = Math.Sqrt(2 * Math.Log(excess));
            Widths[halvings] = SdsAtUnitError * Math.Pow(excess, -1.0 / Chebyshev.Points);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public NormalMixture(NormalComponent[] components)
    {
        double total = 0, first = 0, second = 0;
        int count = 0;
        foreach (var (weight, mean, _) in components)
        {
            total += weight;
            first += weight * mean;
            count += weight > Tolerance ? 1 : 0;
        }
        double centre = first / total;
        double normalisation = 1 / (total * Math.Sqrt(2 * Math.PI));
        bells = GC.AllocateUninitializedArray<Bell>(count);
        var panels = Panels;
        count = 0;
        foreach (var (weight, mean, sd) in components)
        {
            second += weight * (sd * sd + Square(mean - centre));
            if (!(weight > Tolerance))
                continue;
            int halvings = Math.Max(0, -Math.ILogB(weight));
            double extent = Extents[halvings] * sd;
            double inverse = 1 / sd;
            double curvature = -0.5 * Lanes.Log2E * inverse * inverse;
            bells[count++] = new(mean - extent, mean + extent, mean, curvature, weight * normalisation * inverse);
            panels.Require(mean - extent, mean + extent, Widths[halvings] * sd);
        }
        totalWeight = total;
        Components = components;
        Mean = centre;
        Variance = second / total;
    }

    public NormalComponent[] Components { get; }

    public override double Mean { get; }

    public override double Variance { get; }

    public override PanelPlan Panels { get; } = new();

    private Kernel[] Kernels => field ??= [.. Components
        .Where(component => component.Weight > 0)
        .Select(component => Kernel.Of(component with { Weight = component.Weight / totalWeight }, origin: 0))];

    /// <summary>A normal prior, measured from an origin.</summary>
    public static NormalMixture Of(EffectPrior prior, double origin) =>
        new(Array.ConvertAll(prior.Components, component => component with { Mean = component.Mean - origin }));

    public override EffectDensity Blend(double weight, EffectDensity other, double otherWeight) => other is NormalMixture mixture
        ? new NormalMixture([.. Scaled(weight), .. mixture.Scaled(otherWeight)])
        : base.Blend(weight, other, otherWeight);

    public override void AddDensity(double[] points, double[] densities)
    {
        if (Lanes.AreWide)
            AddDensity<Avx512Lanes>(points, densities);
        else
            AddDensity<PortableLanes>(points, densities);
    }

    public override double[] LogDensity(double[] points) => Kernel.LogSum(Kernels, points);

    /// <summary>E(-(log p)''), which equals the integral of p'^2 / p. The relative error is about 1e-9.</summary>
    public override double FisherInformation()
    {
        // Dividing by this upper bound makes the table's absolute tolerance a relative one.
        double bound = 0;
        foreach (var (weight, _, sd) in Components)
            bound += weight / (sd * sd);
        return bound * PanelSampler.Total(Edges(this), AddScore, InformationTolerance);

        void AddScore(double[] points, double[] values)
        {
            if (Lanes.AreWide)
                AddSquaredScore<Avx512Lanes>(points, values, 1 / bound);
            else
                AddSquaredScore<PortableLanes>(points, values, 1 / bound);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddSquaredScore<T>(double[] points, double[] values, double scale)
        where T : unmanaged, ILanes<T>
    {
        Span<T> x = points.As<T>(), sums = values.As<T>();
        double from = points[0], to = points[^1];
        for (int i = 0; i < x.Length; i++)
        {
            T density = double.Epsilon;
            T slope = 0;
            foreach (ref readonly var bell in bells.AsSpan())
            {
                if (bell.End <= from | bell.Start >= to)
                    continue;
                T distance = x[i] - bell.Mean;
                T exponent = distance * distance * bell.Curvature;
                T term = (exponent > LowestScoreExponent) & (bell.Height * Lanes.PreciseExp2(exponent));
                density += term;
                slope = T.Fma(term * distance, bell.Curvature * (2 / Lanes.Log2E), slope);
            }
            sums[i] += slope / density * slope * scale;
        }
    }

    /// <summary>Two vectors of points at a time, so that one's exponential fills the other's latency.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddDensity<T>(double[] points, double[] densities)
        where T : unmanaged, ILanes<T>
    {
        Span<T> x = points.As<T>(), sums = densities.As<T>();
        double from = points[0], to = points[^1];
        for (int i = 0; i < x.Length; i += 2)
        {
            T left = x[i], right = x[i + 1];
            T leftSum = 0, rightSum = 0;
            foreach (ref readonly var bell in bells.AsSpan())
            {
                if (bell.End <= from | bell.Start >= to)
                    continue;
                T mean = bell.Mean;
                T curvature = bell.Curvature;
                T height = bell.Height;
                T a = left - mean, b = right - mean;
                leftSum = T.Fma(height, Lanes.PreciseExp2(a * a * curvature), leftSum);
                rightSum = T.Fma(height, Lanes.PreciseExp2(b * b * curvature), rightSum);
            }
            sums[i] += leftSum;
            sums[i + 1] += rightSum;
        }
    }

    private NormalComponent[] Scaled(double factor) =>
        Array.ConvertAll(Components, component => component with { Weight = factor * component.Weight });

    /// <summary>Height 2^(Curvature (x - Mean)^2), which is negligible outside Start to End.</summary>
    private readonly record struct Bell(double Start, double End, double Mean, double Curvature, double Height);
}
