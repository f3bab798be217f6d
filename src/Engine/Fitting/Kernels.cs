using System.Numerics;

namespace MetaBridge.Engine;

/// <summary>A function of the effect mu: exp(LogHeight - Precision (mu - Mean)^2 / 2). Likelihoods and normal priors both have this form.</summary>
internal readonly record struct Kernel(double LogHeight, double Mean, double Precision)
{
    public static Kernel Of(NormalComponent component, double origin) => new(
        Math.Log(component.Weight / component.Sd) - Special.LogTwoPi / 2, component.Mean - origin, 1 / Special.Square(component.Sd));
}

/// <summary>One <see cref="Kernel"/> for each tau of a rule.</summary>
internal sealed class Kernels(int count)
{
    public double[] LogHeight { get; } = new double[count];

    public double[] Mean { get; } = new double[count];

    public double[] Precision { get; } = new double[count];

    public int Count => count;

    public Kernel this[int node] => new(LogHeight[node], Mean[node], Precision[node]);

    /// <summary>The product with one kernel at every tau.</summary>
    public Kernels Times(Kernel factor)
    {
        var product = new Kernels(count);
        Array.Fill(product.LogHeight, factor.LogHeight);
        Array.Fill(product.Mean, factor.Mean);
        Array.Fill(product.Precision, factor.Precision);
        return product.MultiplyBy(this);
    }

    /// <summary>Multiplies in place, tau by tau. Precisions add, and the height pays for the gap between the means.</summary>
    public Kernels MultiplyBy(Kernels factor)
    {
        Span<Vector<double>> height = LogHeight.Vectors(), mean = Mean.Vectors(), precision = Precision.Vectors();
        Span<Vector<double>> otherHeight = factor.LogHeight.Vectors(), otherMean = factor.Mean.Vectors(), otherPrecision = factor.Precision.Vectors();
        for (int i = 0; i < height.Length; i++)
        {
            Vector<double> sum = precision[i] + otherPrecision[i], gap = otherMean[i] - mean[i];
            Vector<double> share = precision[i] / sum, otherShare = otherPrecision[i] / sum;
            height[i] += otherHeight[i] - 0.5 * precision[i] * otherShare * gap * gap;
            mean[i] = share * mean[i] + otherShare * otherMean[i];
            precision[i] = sum;
        }
        return this;
    }

    /// <summary>The logarithm of each kernel's integral over mu.</summary>
    public double[] LogIntegrals()
    {
        var result = new double[count];
        Span<Vector<double>> integral = result.Vectors(), height = LogHeight.Vectors(), precision = Precision.Vectors();
        for (int i = 0; i < integral.Length; i++)
            integral[i] = height[i] + 0.5 * (new Vector<double>(Special.LogTwoPi) - Vector.Log(precision[i]));
        return result;
    }
}
