using System.Numerics;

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
    public Kernels Likelihood(double[] taus)
    {
        var kernels = new Kernels(taus.Length);
        if (Count == 0)
            return kernels;
        var blocks = taus.Vectors();
        for (int block = 0; block < blocks.Length; block++)
        {
            Vector<double> tauSquared = blocks[block] * blocks[block], product = Vector<double>.One;
            Vector<double> precision = default, first = default, second = default, logProduct = default;
            for (int i = 0; i < variances.Length; i++)
            {
                var weight = Vector<double>.One / (new Vector<double>(variances[i]) + tauSquared);
                var moment = weight * deviations[i];
                precision += weight;
                first += moment;
                second += moment * deviations[i];
                product *= weight;
                // One logarithm serves many studies: it is taken only before the product could leave the range of a double.
                if (Vector.LessThanAny(product, new Vector<double>(1e-90)) || Vector.GreaterThanAny(product, new Vector<double>(1e90)))
                    (logProduct, product) = (logProduct + Vector.Log(product), Vector<double>.One);
            }
            var shift = first / precision;
            kernels.LogHeight.Vectors()[block] =
                0.5 * (logProduct + Vector.Log(product) - (second - first * shift) - new Vector<double>(Count * Special.LogTwoPi));
            kernels.Mean.Vectors()[block] = new Vector<double>(Mean) + shift;
            kernels.Precision.Vectors()[block] = precision;
        }
        return kernels;
    }
}
