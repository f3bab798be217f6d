using System.Numerics;
using static MetaBridge.Engine.Special;

namespace MetaBridge.Engine;

/// <summary>A weighted sum of normal distributions: the form that every effect's posterior takes under a rule for tau.</summary>
internal sealed class NormalMixture
{
    // The mass that one component may lose, to its tails or to interpolation.
    private const double Tolerance = 1e-14;

    // The components that matter: each from Start to End, where it needs panels no wider than Width.
    private readonly Reach[] reaches;

    public NormalMixture(NormalComponent[] components)
    {
        Components = components;
        double total = 0;
        int count = 0;
        foreach (var (weight, mean, _) in components)
            (total, Mean, count) = (total + weight, Mean + weight * mean, count + (weight > Tolerance ? 1 : 0));
        Mean /= total;
        reaches = new Reach[count];
        count = 0;
        foreach (var (weight, mean, sd) in components)
        {
            Variance += weight / total * (sd * sd + Square(mean - Mean));
            if (weight <= Tolerance)
                continue;
            // 16 Chebyshev points on r SDs either side of a peak err by about (r^2 / 8)^8 / 20160 of its height.
            double excess = weight / Tolerance, z = Math.Sqrt(2 * Math.Log(excess)), width = 13 / Math.Sqrt(Math.Sqrt(Math.Sqrt(Math.Sqrt(excess))));
            reaches[count++] = new(mean - z * sd, mean + z * sd, width * sd, mean, 1 / sd, weight / total / (sd * Math.Sqrt(2 * Math.PI)));
        }
    }

    public NormalComponent[] Components { get; }

    public double Mean { get; }

    public double Variance { get; }

    /// <summary>a p + b q, for weights that sum to 1.</summary>
    public static NormalMixture Blend(double a, NormalMixture p, double b, NormalMixture q) => new([.. p.Scaled(a), .. q.Scaled(b)]);

    /// <summary>Panel edges that resolve every component of every mixture, however narrow or distant.</summary>
    public static double[] Edges(params ReadOnlySpan<NormalMixture?> mixtures)
    {
        double at = double.PositiveInfinity, end = double.NegativeInfinity;
        foreach (var mixture in mixtures)
        {
            foreach (ref readonly var reach in (mixture?.reaches).AsSpan())
                (at, end) = (double.MinNative(at, reach.Start), double.MaxNative(end, reach.End));
        }
        List<double> edges = [at];
        while (at < end)
        {
            double next = end;
            foreach (var mixture in mixtures)
            {
                foreach (ref readonly var reach in (mixture?.reaches).AsSpan())
                    next = reach.End > at ? double.MinNative(next, double.MaxNative(reach.Start, at + reach.Width)) : next;
            }
            if (!(next - at > 1e3 * Rounding * Math.Abs(at)))
                break;
            edges.Add(at = next);
        }
        if (end - at > 1e3 * Rounding * Math.Abs(at) || edges.Count < 2)
            throw new ArithmeticException("A posterior is too narrow for its distance from the other data to be computed in double precision.");
        return [.. edges];
    }

    public DensityTable Tabulate() => Tabulate(Edges(this));

    public DensityTable Tabulate(double[] edges) => new(edges, AddDensity);

    /// <summary>Adds the density at 16 ascending points.</summary>
    public void AddDensity(double[] points, double[] densities)
    {
        Span<Vector<double>> x = points.Vectors(), sums = densities.Vectors()[..x.Length];
        foreach (ref readonly var reach in reaches.AsSpan())
        {
            if (reach.End <= points[0] || reach.Start >= points[^1])
                continue;
            for (int i = 0; i < x.Length; i++)
            {
                var z = (x[i] - new Vector<double>(reach.Mean)) * reach.InverseSd;
                sums[i] += reach.Height * Spans.Exp(-0.5 * z * z);
            }
        }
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
            Span<Vector<double>> x = points.Vectors(), sums = values.Vectors();
            for (int i = 0; i < x.Length; i++)
            {
                Vector<double> density = new(1e-300), slope = Vector<double>.Zero;
                foreach (ref readonly var reach in reaches.AsSpan())
                {
                    Vector<double> z = (x[i] - new Vector<double>(reach.Mean)) * reach.InverseSd, term = reach.Height * Spans.Exp(-0.5 * z * z);
                    (density, slope) = (density + term, slope - term * Vector.ClampNative(z, new(-38), new(38)) * reach.InverseSd);
                }
                sums[i] += slope / density * slope / bound;
            }
        }
    }

    private NormalComponent[] Scaled(double factor) => Array.ConvertAll(Components, component => component with { Weight = factor * component.Weight });

    private readonly record struct Reach(double Start, double End, double Width, double Mean, double InverseSd, double Height);
}
