namespace MetaBridge.Engine;

/// <summary>The target's heterogeneity, averaged over the models.</summary>
internal sealed class TauPosterior(ModelFit[] fits, ModelWeights prior, ModelWeights posterior)
{
    private const double Negligible = 1e-14;

    /// <summary>
    /// E(tau^power). It is infinite if it is so in any model that the prior allows, however little the data favour that model.
    /// </summary>
    public double Moment(int power)
    {
        double sum = 0;
        for (int m = 0; m < fits.Length; m++)
        {
            double moment = prior[m] > 0 ? fits[m].TauMoment(power) : 0;
            sum += double.IsFinite(moment) ? posterior[m] * moment : moment;
        }
        return sum;
    }

    public Summary Summarize(IntervalRule rule)
    {
        double noise = 0;
        for (int m = 0; m < fits.Length; m++)
            noise += posterior[m] * Special.Rounding * Math.Abs(fits[m].LogMarginalLikelihood);
        var table = DensityTable.Adaptive(Edges(), AddDensity, tolerance: 1e-12 + noise);
        double mean = Moment(1);
        return Summary.Of(table, mean, Variance(mean), origin: 0, rule) with { ProbabilityAboveNull = 1 };
    }

    private double Variance(double mean)
    {
        double meanSquare = Moment(2), variance = 0;
        if (!(meanSquare < 2 * mean * mean))
            return meanSquare - mean * mean;
        // A narrow posterior would lose its variance to cancellation.
        for (int m = 0; m < fits.Length; m++)
            variance += posterior[m] > 0 ? posterior[m] * fits[m].TauMoment(2, about: mean) : 0;
        return variance;
    }

    private void AddDensity(double[] taus, double[] densities)
    {
        for (int m = 0; m < fits.Length; m++)
        {
            if (posterior[m] > Negligible)
                fits[m].Target.AddTauDensity(posterior[m], taus, densities);
        }
    }

    /// <summary>The edges of every panel that holds mass in any model's rule, so that no peak falls between the table's points.</summary>
    private double[] Edges()
    {
        List<double> edges = [];
        for (int m = 0; m < fits.Length; m++)
        {
            var integral = fits[m].Target;
            for (int panel = 0; panel < integral.Rule.Panels; panel++)
            {
                double largest = Spans.Max(integral.LogTerms.AsSpan(panel * TauRule.Order, TauRule.Order));
                if (posterior[m] * Math.Exp(largest - integral.LogTotal) < Negligible)
                    continue;
                foreach (double edge in integral.Rule.Edges.AsSpan(panel, 2))
                {
                    int place = edges.BinarySearch(edge);
                    if (place < 0)
                        edges.Insert(~place, edge);
                }
            }
        }
        return [.. edges];
    }
}
