using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace MetaBridge.Engine;

/// <summary>What the kernels build from <see cref="ILanes{T}"/>.</summary>
internal static class Lanes
{
    public const double Log2E = 1.4426950408889634;

    /// <summary>Three factors of 2 to this power still multiply to a normal number, and denormal ones are slow.</summary>
    private const double LowestExponent = -330;

    /// <summary>Whether to use <see cref="Avx512Lanes"/> rather than <see cref="PortableLanes"/>.</summary>
    public static bool AreWide => Avx512DQ.IsSupported;

    /// <summary>2^x to a relative 7.5e-8, by a minimax polynomial. It never falls below 2^-330.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Exp2<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        x = T.Max(x, LowestExponent);
        T f = T.Fraction(x), p = T.Fma(T.Fma(f, 0.0018775786826, 0.00898933579278), f, 0.0558263211241);
        return T.Scale(T.Fma(T.Fma(T.Fma(p, f, 0.240153616274), f, 0.693153073199), f, 0.999999925075), x);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Exp<T>(T x)
        where T : unmanaged, ILanes<T> => Exp2(x * Log2E);

    /// <summary>2^x to a relative 1e-15, for the exact analysis. It never falls below 2^-330.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T PreciseExp2<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        x = T.Max(x, LowestExponent);
        T f = T.Fraction(x), p = T.Fma(T.Fma(f, 1.0002146970505927e-08, 9.436194791014732e-08), f, 1.33179289504633e-06);
        p = T.Fma(T.Fma(T.Fma(p, f, 1.5244053443670242e-05), f, 0.00015404000064108493), f, 0.0013333541883640378);
        p = T.Fma(T.Fma(p, f, 0.009618129457872404), f, 0.055504108620890585);
        return T.Scale(T.Fma(T.Fma(T.Fma(p, f, 0.24022650696192302), f, 0.6931471805598747), f, 1.0000000000000002), x);
    }

    /// <summary>cos(2 pi u) for u in [0, 1], to 1e-13. It is sin(2 pi x) at x = |u - 1/2| - 1/4, which is odd and small.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T CosTurns<T>(T u)
        where T : unmanaged, ILanes<T>
    {
        T x = T.Abs(u - 0.5) - 0.25, y = x * x;
        T p = T.Fma(T.Fma(T.Fma(y, 3.6658551595639612, -15.081483206893), y, 42.058134871372054), y, -76.70584754377326);
        return x * T.Fma(T.Fma(T.Fma(p, y, 81.60524914901583), y, -41.341702239903675), y, 6.28318530717927);
    }

    /// <summary>The whole vectors in an array.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<T> As<T>(this double[] values)
        where T : unmanaged, ILanes<T> => MemoryMarshal.Cast<double, T>(values.AsSpan());

    /// <summary>One lane of a vector in memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref double Lane<T>(ref this T vector, int lane)
        where T : unmanaged, ILanes<T> => ref Unsafe.Add(ref Unsafe.As<T, double>(ref vector), lane);

    public static bool IsSet<T>(this T mask, int lane)
        where T : unmanaged, ILanes<T> => BitConverter.DoubleToInt64Bits(mask.Lane(lane)) != 0;

    /// <summary>The largest value among the lanes of a mask, or 0.</summary>
    public static double Largest<T>(this T vector, T mask)
        where T : unmanaged, ILanes<T>
    {
        double largest = 0;
        vector &= mask;
        for (int lane = 0; lane < T.Count; lane++)
            largest = Math.Max(largest, vector.Lane(lane));
        return largest;
    }

    /// <summary>0, 1, 2, ...</summary>
    public static T Indices<T>()
        where T : unmanaged, ILanes<T>
    {
        T indices = default;
        for (int lane = 0; lane < T.Count; lane++)
            indices.Lane(lane) = lane;
        return indices;
    }
}

/// <summary>One value for each of M1 to M4.</summary>
[InlineArray(ModelWeights.Count)]
internal struct PerModel<T>
{
    private T first;
}
