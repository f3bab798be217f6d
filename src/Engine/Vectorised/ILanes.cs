using System.Runtime.CompilerServices;

namespace MetaBridge.Engine;

/// <summary>
/// A hardware vector of doubles, one replicate in each lane. The kernels are written once against this, and compiled for each
/// width. A comparison gives a mask, which is false wherever an operand is NaN.
/// </summary>
internal interface ILanes<T>
    where T : unmanaged, ILanes<T>
{
    static abstract int Count { get; }

    static abstract implicit operator T(double value);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    static abstract T operator &(T a, T b);

    static abstract T operator |(T a, T b);

    static abstract T operator ^(T a, T b);

    static abstract T operator ~(T a);

    static abstract T operator <(T a, T b);

    static abstract T operator >(T a, T b);

    static abstract T operator <=(T a, T b);

    static abstract T operator >=(T a, T b);

    /// <summary>a b + c.</summary>
    static abstract T Fma(T a, T b, T c);

    static abstract T Min(T a, T b);

    static abstract T Max(T a, T b);

    static abstract T Abs(T a);

    static abstract T Sqrt(T a);

    static abstract T Log(T a);

    static abstract T Cos(T a);

    /// <summary>a - floor(a).</summary>
    static abstract T Fraction(T a);

    /// <summary>a 2^floor(exponent), for a result in the normal range.</summary>
    static abstract T Scale(T a, T exponent);

    static abstract T Select(T mask, T whereTrue, T whereFalse);

    static abstract bool Any(T mask);
}

/// <summary>What the kernels build from <see cref="ILanes{T}"/>.</summary>
internal static class Lanes
{
    public const double Log2E = 1.4426950408889634;

    /// <summary>Three factors of 2 to this power still multiply to a normal number, and denormal ones are slow.</summary>
    private const double LowestExponent = -330;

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
