using System.Runtime.CompilerServices;

namespace MetaBridge.Engine;

/// <summary>The studies of one population, with effects measured from an origin near the data.</summary>
internal sealed class StudyGroup
{
    // Deviations are from the fixed-effect mean, so that the sum of squares does not cancel.
    private readonly double[] deviations, variances;

    public StudyGroup(ReadOnlySpan<Estimate> studies, double origin)
    {
        (deviations, variances) = (new double[studies.Length], new double[studies.Length]);
        double weightedSum = 0;
        for (int i = 0; i < studies.Length; i++)
        {
            deviations[i] = Require.Finite(studies[i].Value) - origin;
            variances[i] = Special.Square(Require.Positive(studies[i].StandardError));
            Precision += 1 / variances[i];
            weightedSum += deviations[i] / variances[i];
            SmallestError = Math.Min(SmallestError, studies[i].StandardError);
            LargestError = Math.Max(LargestError, studies[i].StandardError);
            Extent = Math.Max(Extent, Math.Abs(deviations[i]));
        }
        Mean = studies.IsEmpty ? 0 : weightedSum / Precision;
        for (int i = 0; i < studies.Length; i++)
            deviations[i] -= Mean;
    }

    public int Count => variances.Length;

    /// <summary>The fixed-effect mean.</summary>
    public double Mean { get; }

    /// <summary>The fixed-effect mean's precision.</summary>
    public double Precision { get; }

    public double SmallestError { get; } = double.PositiveInfinity;

    public double LargestError { get; }

    /// <summary>The largest distance of an estimate from the origin.</summary>
    public double Extent { get; }

    /// <summary>The likelihood of mu at each tau: the product of N(y; mu, s^2 + tau^2) over the studies.</summary>
    public Kernels Likelihood(double[] taus) =>
        Count == 0 ? new(taus.Length) : Lanes.AreWide ? Likelihood<Avx512Lanes>(taus) : Likelihood<PortableLanes>(taus);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Kernels Likelihood<T>(double[] taus)
        where T : unmanaged, ILanes<T>
    {
        var kernels = new Kernels(taus.Length);
        var blocks = taus.As<T>();
        for (int block = 0; block < blocks.Length; block++)
        {
            T tauSquared = blocks[block] * blocks[block], precision = 0, first = 0, second = 0, logProduct = 0;
            for (int i = 0; i < variances.Length;)
            {
                // One logarithm serves many studies: it is taken only before the product could leave the range of a double.
                T product = 1;
                for (; i < variances.Length && !T.Any((product < 1e-90) | (product > 1e90)); i++)
                {
                    T weight = 1 / (variances[i] + tauSquared), moment = weight * deviations[i];
                    precision += weight;
                    first += moment;
                    second = T.Fma(moment, deviations[i], second);
                    product *= weight;
                }
                logProduct += T.Log(product);
            }
            T shift = first / precision;
            kernels.LogHeight.As<T>()[block] = 0.5 * (logProduct - (second - first * shift) - Count * Special.LogTwoPi);
            kernels.Mean.As<T>()[block] = Mean + shift;
            kernels.Precision.As<T>()[block] = precision;
        }
        return kernels;
    }
}
