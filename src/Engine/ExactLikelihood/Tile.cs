using System.Runtime.CompilerServices;

namespace MetaBridge.Engine;

/// <summary>A log likelihood on one panel of mu by one of tau, at [16 row + column]: a row for each tau, and a column for each mu.</summary>
internal sealed class Tile(Panel mu, Panel tau, double[] logs)
{
    public const int Columns = Interpolation.Nodes;

    /// <summary>What an interpolated log likelihood may err by: a hundredth of the promised 1e-6.</summary>
    public const double Tolerance = 1e-8;

    // Interpolation magnifies rounding by about this much.
    private const double RoundingGrowth = 8;

    // A reference, so that another thread sees all of it or none.
    private Tuple<bool, bool>? smoothness;

    public Panel Mu => mu;

    public Panel Tau => tau;

    public double[] Logs => logs;

    /// <summary>Whether it was computed from the studies, and not interpolated.</summary>
    public bool IsComputed { get; init; }

    /// <summary>In each direction, whether the polynomial through the values is within the tolerance.</summary>
    public (bool Mu, bool Tau) IsSmooth => (smoothness ??= Smoothness().ToTuple()).ToValueTuple();

    public static int Rows(Panel tau) => tau.Width == 0 ? 1 : TauRule.Order;

    public static double[] Mus(Panel mu)
    {
        var mus = new double[Columns];
        Chebyshev.Place(mu.From, mu.To, mus);
        return mus;
    }

    public static double[] Taus(Panel tau)
    {
        if (tau.Width == 0)
            return [tau.From];
        var taus = new double[TauRule.Order];
        TauRule.Place(tau.From, tau.To, taus);
        return taus;
    }

    /// <summary>The tile on panels that lie within these.</summary>
    public Tile Interpolate(Panel innerMu, Panel innerTau)
    {
        double[] values = logs;
        if (innerMu != mu)
        {
            double[] fractions = Array.ConvertAll(Mus(innerMu), point => (point - mu.From) / mu.Width);
            values = Product(values, rowStride: Columns, termStride: 1, Interpolation.OfMu.Matrix(fractions));
        }
        if (innerTau != tau)
        {
            double[] fractions = Array.ConvertAll(Taus(innerTau), point => TauRule.Fraction(tau.From, tau.To, point));
            values = Product(Interpolation.OfTau.Matrix(fractions), rowStride: 1, termStride: Columns, values);
        }
        return new(innerMu, innerTau, values);
    }

    private static double[] Product(double[] left, int rowStride, int termStride, double[] right) => Lanes.AreWide
        ? Product<Avx512Lanes>(left, rowStride, termStride, right)
        : Product<PortableLanes>(left, rowStride, termStride, right);

    /// <summary>The matrix product. The strides let the left factor be read as it is, or transposed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] Product<T>(double[] left, int rowStride, int termStride, double[] right)
        where T : unmanaged, ILanes<T>
    {
        var result = GC.AllocateUninitializedArray<double>(left.Length);
        Span<T> terms = right.As<T>(), sums = result.As<T>();
        int vectors = Columns / T.Count;
        for (int row = 0; row < left.Length / Columns; row++)
        {
            for (int i = 0; i < vectors; i += 2)
            {
                T first = 0, second = 0;
                for (int term = 0; term < Columns; term++)
                {
                    T factor = left[row * rowStride + term * termStride];
                    first = T.Fma(factor, terms[term * vectors + i], first);
                    second = T.Fma(factor, terms[term * vectors + i + 1], second);
                }
                sums[row * vectors + i] = first;
                sums[row * vectors + i + 1] = second;
            }
        }
        return result;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (bool Mu, bool Tau) Smoothness()
    {
        double largest = 0;
        foreach (double log in logs)
            largest = Math.Max(largest, Math.Abs(log));
        double allowed = Tolerance - RoundingGrowth * Special.Rounding * largest;
        bool inMu = true, inTau = true;
        for (int first = 0; first < logs.Length && inMu; first += Columns)
            inMu = Interpolation.OfMu.Roughness(logs.AsSpan(first)) <= allowed;
        for (int column = 0; column < Columns && inTau && tau.Width > 0; column++)
            inTau = Interpolation.OfTau.Roughness(logs.AsSpan(column), stride: Columns) <= allowed;
        return (inMu, inTau);
    }
}
