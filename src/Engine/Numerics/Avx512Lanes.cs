using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MetaBridge.Engine;

/// <summary>Eight lanes. The runtime keeps <c>Vector&lt;T&gt;</c> at 256 bits even where 512 are there, so this width is asked for by name.</summary>
internal readonly struct Avx512Lanes : ILanes<Avx512Lanes>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector512<double> v;

    [MethodImpl(Inline)] private Avx512Lanes(Vector512<double> value) => v = value;

    public static int Count => Vector512<double>.Count;

    [MethodImpl(Inline)] public static implicit operator Avx512Lanes(double value) => new(Vector512.Create(value));
    [MethodImpl(Inline)] public static Avx512Lanes operator +(Avx512Lanes a, Avx512Lanes b) => new(a.v + b.v);
    [MethodImpl(Inline)] public static Avx512Lanes operator -(Avx512Lanes a, Avx512Lanes b) => new(a.v - b.v);
    [MethodImpl(Inline)] public static Avx512Lanes operator *(Avx512Lanes a, Avx512Lanes b) => new(a.v * b.v);
    [MethodImpl(Inline)] public static Avx512Lanes operator /(Avx512Lanes a, Avx512Lanes b) => new(a.v / b.v);
    [MethodImpl(Inline)] public static Avx512Lanes operator &(Avx512Lanes a, Avx512Lanes b) => new(a.v & b.v);
    [MethodImpl(Inline)] public static Avx512Lanes operator |(Avx512Lanes a, Avx512Lanes b) => new(a.v | b.v);
    [MethodImpl(Inline)] public static Avx512Lanes operator ^(Avx512Lanes a, Avx512Lanes b) => new(a.v ^ b.v);
    [MethodImpl(Inline)] public static Avx512Lanes operator ~(Avx512Lanes a) => new(~a.v);
    [MethodImpl(Inline)] public static Avx512Lanes operator <(Avx512Lanes a, Avx512Lanes b) => new(Vector512.LessThan(a.v, b.v));
    [MethodImpl(Inline)] public static Avx512Lanes operator >(Avx512Lanes a, Avx512Lanes b) => new(Vector512.GreaterThan(a.v, b.v));
    [MethodImpl(Inline)] public static Avx512Lanes operator <=(Avx512Lanes a, Avx512Lanes b) => new(Vector512.LessThanOrEqual(a.v, b.v));
    [MethodImpl(Inline)] public static Avx512Lanes operator >=(Avx512Lanes a, Avx512Lanes b) => new(Vector512.GreaterThanOrEqual(a.v, b.v));
    [MethodImpl(Inline)] public static Avx512Lanes Fma(Avx512Lanes a, Avx512Lanes b, Avx512Lanes c) => new(Vector512.MultiplyAddEstimate(a.v, b.v, c.v));
    [MethodImpl(Inline)] public static Avx512Lanes Min(Avx512Lanes a, Avx512Lanes b) => new(Vector512.MinNative(a.v, b.v));
    [MethodImpl(Inline)] public static Avx512Lanes Max(Avx512Lanes a, Avx512Lanes b) => new(Vector512.MaxNative(a.v, b.v));
    [MethodImpl(Inline)] public static Avx512Lanes Abs(Avx512Lanes a) => new(Vector512.Abs(a.v));
    [MethodImpl(Inline)] public static Avx512Lanes Sqrt(Avx512Lanes a) => new(Vector512.Sqrt(a.v));
    [MethodImpl(Inline)] public static Avx512Lanes Fraction(Avx512Lanes a) => new(Avx512DQ.Reduce(a.v, 0b1001));
    [MethodImpl(Inline)] public static Avx512Lanes Select(Avx512Lanes mask, Avx512Lanes whereTrue, Avx512Lanes whereFalse) =>
        new(Vector512.ConditionalSelect(mask.v, whereTrue.v, whereFalse.v));
    [MethodImpl(Inline)] public static bool Any(Avx512Lanes mask) => mask.v.AsInt64() != Vector512<long>.Zero;
    [MethodImpl(Inline)] public static Avx512Lanes Scale(Avx512Lanes a, Avx512Lanes exponent) => new(Avx512F.Scale(a.v, exponent.v));

    // These are long, and inlining them would use up the allowance of the kernels that call them.
    [MethodImpl(MethodImplOptions.NoInlining)] public static Avx512Lanes Log(Avx512Lanes a) => new(Vector512.Log(a.v));
    [MethodImpl(MethodImplOptions.NoInlining)] public static Avx512Lanes Cos(Avx512Lanes a) => new(Vector512.Cos(a.v));
}
