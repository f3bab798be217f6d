using System.Runtime.CompilerServices;

namespace MetaBridge.Engine;

/// <summary>
/// A density as the product of two sums of kernels. For M2 that is 2N terms a point, where its mixture has N^2 components.
/// </summary>
internal sealed class KernelProduct
{
    // In greater conflict each factor is far out in its tail where the product has its mass, and loses digits there.
    private const double LargestLogScale = 60;

    private readonly Kernel[] first, second;
    private readonly double firstShift, secondShift;

    public KernelProduct(Kernel[] first, Kernel[] second)
    {
        this.first = first;
        this.second = second;
        firstShift = Highest(first);
        secondShift = Highest(second);
    }

    /// <summary>Whether the product is as accurate as the mixture, given a width typical of the density.</summary>
    public bool IsAccurate(double sd) => firstShift + secondShift + Math.Log(sd) < LargestLogScale;

    /// <summary>Adds the density at 16 points.</summary>
    public void AddDensity(double[] points, double[] densities)
    {
        if (Lanes.AreWide)
            AddDensity<Avx512Lanes>(points, densities);
        else
            AddDensity<PortableLanes>(points, densities);
    }

    private static double Highest(Kernel[] kernels) => Spans.Max(Array.ConvertAll(kernels, kernel => kernel.LogHeight));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static T Sum<T>(Kernel[] kernels, double shift, T x)
        where T : unmanaged, ILanes<T>
    {
        T sum = 0;
        foreach (var (logHeight, mean, precision) in kernels)
        {
            T distance = x - mean;
            sum += Lanes.PreciseExp2(T.Fma(distance * distance, -0.5 * Lanes.Log2E * precision, (logHeight - shift) * Lanes.Log2E));
        }
        return sum;
    }

    private void AddDensity<T>(double[] points, double[] densities)
        where T : unmanaged, ILanes<T>
    {
        Span<T> x = points.As<T>(), sums = densities.As<T>();
        for (int i = 0; i < x.Length; i++)
            sums[i] += Sum(first, firstShift, x[i]) * Sum(second, secondShift, x[i]) * Math.Exp(firstShift + secondShift);
    }
}
