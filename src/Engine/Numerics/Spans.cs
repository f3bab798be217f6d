using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MetaBridge.Engine;

/// <summary>Vector arithmetic over arrays of doubles.</summary>
internal static class Spans
{
    /// <summary>The whole vectors in an array. Rules and tables come in blocks of 16, which every vector width divides.</summary>
    public static Span<Vector<double>> Vectors(this double[] values) => MemoryMarshal.Cast<double, Vector<double>>(values.AsSpan());

    /// <summary>exp(x), held at exp(-700) below that, where the library routine turns slow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Exp(Vector<double> x) => Vector.Exp(Vector.MaxNative(x, new Vector<double>(-700)));

    /// <summary>sum += factor * values.</summary>
    public static void AddScaled(Span<double> sum, double factor, ReadOnlySpan<double> values)
    {
        var sums = MemoryMarshal.Cast<double, Vector<double>>(sum);
        var terms = MemoryMarshal.Cast<double, Vector<double>>(values)[..sums.Length];
        for (int i = 0; i < sums.Length; i++)
            sums[i] += factor * terms[i];
        for (int i = sums.Length * Vector<double>.Count; i < sum.Length; i++)
            sum[i] += factor * values[i];
    }

    /// <summary>log(sum of exp(values)).</summary>
    public static double LogSum(double[] values)
    {
        double largest = Max(values);
        var sum = Vector<double>.Zero;
        foreach (var block in values.Vectors())
            sum += Exp(block - new Vector<double>(largest));
        return largest + Math.Log(Vector.Sum(sum));
    }

    /// <summary>exp(values - shift).</summary>
    public static double[] Exp(double[] values, double shift)
    {
        var result = new double[values.Length];
        Span<Vector<double>> from = values.Vectors(), to = result.Vectors();
        for (int i = 0; i < to.Length; i++)
            to[i] = Exp(from[i] - new Vector<double>(shift));
        return result;
    }

    public static double Max(ReadOnlySpan<double> values)
    {
        double largest = double.NegativeInfinity;
        foreach (double value in values)
            largest = value > largest ? value : largest;
        return largest;
    }
}
