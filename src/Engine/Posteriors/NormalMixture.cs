using System.Runtime.CompilerServices;
using static MetaBridge.Engine.Special;

namespace MetaBridge.Engine;

/// <summary>A weighted sum of normal distributions: the form that every effect's posterior takes under a rule for tau.</summary>
internal sealed class NormalMixture
{
    // The mass that one component may lose, to its tails or to interpolation.
    private const double Tolerance = 1.0 / (1L << 44);

    // By how many halvings its weight lies below 1: how far a component reaches, and how wide its panels may be, in its SDs.
    private static readonly double[] Extents = new double[46], Widths = new double[46];

    // The components that matter, each from its Start to its End.
    private readonly Reach[] reaches;

    private readonly PanelPlan panels = new();

    static NormalMixture()
    {
        for (int halvings = 0; halvings < Extents.Length; halvings++)
        {
            // 16 Chebyshev points on r SDs either side of a peak err by about (r^2 / 8)^8 / 20160 of its height.
            double excess = Math.Pow(2, 1 - halvings) / Tolerance;
            (Extents[halvings], Widths[halvings]) = (Math.Sqrt(2 * Math.Log(excess)), 13 * Math.Pow(excess, -1.0 / 16));
        }
    }

    public NormalMixture(NormalComponent[] components)
    {
        double total = 0, first = 0, second = 0;
        int count = 0;
        foreach (var (weight, mean, _) in components)
            (total, first, count) = (total + weight, first + weight * mean, count + (weight > Tolerance ? 1 : 0));
        double centre = first / total, normalisation = 1 / (total * Math.Sqrt(2 * Math.PI));
        reaches = GC.AllocateUninitializedArray<Reach>(count);
        count = 0;
        foreach (var (weight, mean, sd) in components)
        {
            second += weight * (sd * sd + Square(mean - centre));
            if (!(weight > Tolerance))
                continue;
            int halvings = Math.Max(0, 1023 - (int)(BitConverter.DoubleToInt64Bits(weight) >> 52));
            double extent = Extents[halvings] * sd, inverse = 1 / sd;
            reaches[count++] = new(
                mean - extent, mean + extent, mean, -0.5 * Lanes.Log2E * inverse * inverse, weight * normalisation * inverse);
            panels.Require(mean - extent, mean + extent, Widths[halvings] * sd);
        }
        (Components, Mean, Variance) = (components, centre, second / total);
    }

    public NormalComponent[] Components { get; }

    public double Mean { get; }

    public double Variance { get; }

    /// <summary>a p + b q, for weights that sum to 1.</summary>
    public static NormalMixture Blend(double a, NormalMixture p, double b, NormalMixture q) => new([.. p.Scaled(a), .. q.Scaled(b)]);

    /// <summary>Panel edges that resolve every component of every mixture, however narrow or distant.</summary>
    public static double[] Edges(params NormalMixture?[] mixtures) =>
        PanelPlan.Edges(Array.ConvertAll(mixtures, mixture => mixture?.panels));

    public DensityTable Tabulate() => Tabulate(Edges(this));

    public DensityTable Tabulate(double[] edges) => new(edges, AddDensity);

    /// <summary>Adds the density at 16 ascending points.</summary>
    public void AddDensity(double[] points, double[] densities)
    {
        if (Lanes.AreWide)
            AddDensity<Avx512Lanes>(points, densities);
        else
            AddDensity<PortableLanes>(points, densities);
    }

    /// <summary>E(-(log p)''), which equals the integral of p'^2 / p. The relative error is about 1e-9.</summary>
    public double FisherInformation()
    {
        // Dividing by this upper bound makes the table's absolute tolerance a relative one.
        double bound = 0;
        foreach (var (weight, _, sd) in Components)
            bound += weight / (sd * sd);
        return bound * DensityTable.Adaptive(Edges(this), AddScore, tolerance: 1e-9).Mass;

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
        for (int i = 0; i < x.Length; i++)
        {
            T density = double.Epsilon, slope = 0;
            foreach (ref readonly var reach in reaches.AsSpan())
            {
                T distance = x[i] - reach.Mean, exponent = distance * distance * reach.Curve;
                T term = (exponent > -300) & (reach.Height * Lanes.PreciseExp2(exponent));
                density += term;
                slope = T.Fma(term * distance, reach.Curve * (2 / Lanes.Log2E), slope);
            }
            sums[i] += slope / density * slope * scale;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddDensity<T>(double[] points, double[] densities)
        where T : unmanaged, ILanes<T>
    {
        Span<T> x = points.As<T>(), sums = densities.As<T>();
        double from = points[0], to = points[^1];
        for (int i = 0; i < x.Length; i += 2)
        {
            T left = x[i], right = x[i + 1], leftSum = 0, rightSum = 0;
            foreach (ref readonly var reach in reaches.AsSpan())
            {
                if (reach.End <= from | reach.Start >= to)
                    continue;
                T mean = reach.Mean, curve = reach.Curve, height = reach.Height, a = left - mean, b = right - mean;
                leftSum = T.Fma(height, Lanes.PreciseExp2(a * a * curve), leftSum);
                rightSum = T.Fma(height, Lanes.PreciseExp2(b * b * curve), rightSum);
            }
            sums[i] += leftSum;
            sums[i + 1] += rightSum;
        }
    }

    private NormalComponent[] Scaled(double factor) =>
        Array.ConvertAll(Components, component => component with { Weight = factor * component.Weight });

    private readonly record struct Reach(double Start, double End, double Mean, double Curve, double Height);
}
