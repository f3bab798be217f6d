using System.Runtime.CompilerServices;

namespace MetaBridge.Engine;

/// <summary>
/// A function of the effect mu: exp(LogHeight - Precision (mu - Mean)^2 / 2). Likelihoods and normal priors both have this form.
/// </summary>
internal readonly record struct Kernel(double LogHeight, double Mean, double Precision)
{
    public static Kernel Of(NormalComponent component, double origin) => new(
        Math.Log(component.Weight / component.Sd) - Special.LogTwoPi / 2, component.Mean - origin, 1 / Special.Square(component.Sd));

    /// <summary>Precisions add, and the height pays for the gap between the means.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Kernel operator *(Kernel a, Kernel b)
    {
        double precision = a.Precision + b.Precision, inverse = precision > 0 ? 1 / precision : 0;
        double aShare = a.Precision * inverse, bShare = b.Precision * inverse, gap = b.Mean - a.Mean;
        return new(a.LogHeight + b.LogHeight - 0.5 * a.Precision * bShare * gap * gap, aShare * a.Mean + bShare * b.Mean, precision);
    }
}

/// <summary>One <see cref="Kernel"/> for each tau of a rule. Rules come in blocks of 16, which every vector width divides.</summary>
internal sealed class Kernels(int count)
{
    public double[] LogHeight { get; } = new double[count];

    public double[] Mean { get; } = new double[count];

    public double[] Precision { get; } = new double[count];

    public int Count => count;

    public Kernel this[int node]
    {
        get => new(LogHeight[node], Mean[node], Precision[node]);
        set => (LogHeight[node], Mean[node], Precision[node]) = value;
    }

    /// <summary>At each tau, the logarithm of the kernel's integral over mu against a sum of kernels.</summary>
    public double[] LogIntegrals(Kernel[] prior) => Lanes.AreWide ? LogIntegrals<Avx512Lanes>(prior) : LogIntegrals<PortableLanes>(prior);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] LogIntegrals<T>(Kernel[] prior)
        where T : unmanaged, ILanes<T>
    {
        var result = new double[count];
        Span<T> integrals = result.As<T>(), heights = LogHeight.As<T>(), means = Mean.As<T>(), precisions = Precision.As<T>();
        for (int block = 0; block < integrals.Length; block++)
        {
            // The sum is kept relative to its largest exponent so far, so nothing underflows however great the conflict.
            T largest = double.MinValue, sum = 0;
            foreach (ref readonly var kernel in prior.AsSpan())
            {
                T variance = 1 / (precisions[block] + kernel.Precision), gap = means[block] - kernel.Mean;
                T exponent = T.Fma(precisions[block] * variance * (-0.5 * kernel.Precision), gap * gap, kernel.LogHeight);
                T ratio = Lanes.PreciseExp2(T.Abs(exponent - largest) * -Lanes.Log2E), sd = T.Sqrt(variance);
                sum = T.Select(exponent > largest, T.Fma(sum, ratio, sd), T.Fma(sd, ratio, sum));
                largest = T.Max(largest, exponent);
            }
            integrals[block] = heights[block] + largest + T.Log(sum) + Special.LogTwoPi / 2;
        }
        return result;
    }
}
