namespace MetaBridge.Engine;

/// <summary>What one weighting of the models concludes about the target effect.</summary>
/// <param name="Probabilities">The models' posterior probabilities.</param>
/// <param name="Effect">The averaged posterior.</param>
/// <param name="SuccessProbability">The probability beyond the success threshold; NaN if there is no rule.</param>
/// <param name="Error">The estimated absolute error of the probabilities.</param>
internal readonly record struct Conclusion(ModelWeights Probabilities, Summary Effect, double SuccessProbability, double Error);

/// <summary>Fit once, weigh often: the models' posteriors of the target effect on common panels. For one thread at a time.</summary>
internal sealed class ModelAverage
{
    private readonly ModelFit?[] fits;
    private readonly DensityTable?[] tables;
    private readonly DensityTable sum;
    private readonly double[] logLikelihoods = new double[ModelWeights.Count];

    /// <param name="fits">M1 to M4. A model that no weighting will use may be null.</param>
    /// <param name="origin">The point that the fits measure effects from.</param>
    public ModelAverage(ModelFit?[] fits, double origin)
    {
        (this.fits, Origin) = (fits, origin);
        double[] edges = NormalMixture.Edges(Array.ConvertAll(fits, fit => fit?.Posterior.Effect));
        tables = Array.ConvertAll(fits, fit => fit?.Tabulate(edges));
        sum = Array.Find(tables, table => table is not null)!.Blank();
        for (int m = 0; m < fits.Length; m++)
            logLikelihoods[m] = fits[m]?.LogMarginalLikelihood ?? double.NaN;
    }

    public double Origin { get; }

    public ReadOnlySpan<double> LogLikelihoods => logLikelihoods;

    /// <summary>The nodes in the fitted models' rules for the target's tau.</summary>
    public int Nodes => fits.Sum(fit => fit?.Target.Rule.Tau.Length ?? 0);

    /// <summary>Fits the models that any of the weightings uses.</summary>
    public static ModelAverage Fit(Evidence evidence, ReadOnlySpan<ModelWeights> weightings, CancellationToken cancellation)
    {
        var fits = new ModelFit?[ModelWeights.Count];
        foreach (var weights in weightings)
        {
            for (int m = 0; m < fits.Length; m++)
                fits[m] ??= weights[m] > 0 ? ModelFit.Of(evidence, (Model)m, cancellation) : null;
        }
        return new(fits, evidence.Origin);
    }

    /// <summary>The average under posterior probabilities. It is overwritten by the next call.</summary>
    public Distribution Mix(ModelWeights probabilities)
    {
        sum.Clear();
        for (int m = 0; m < tables.Length; m++)
        {
            if (probabilities[m] > 0)
                sum.Add(probabilities[m], tables[m]!);
        }
        return sum;
    }

    public Conclusion Weigh(ModelWeights prior, IntervalRule interval, SuccessRule? success)
    {
        var probabilities = prior.Update(logLikelihoods);
        double mean = 0, variance = 0, error = 0;
        for (int m = 0; m < fits.Length; m++)
            mean += probabilities[m] > 0 ? probabilities[m] * fits[m]!.Posterior.Effect.Mean : 0;
        for (int m = 0; m < fits.Length; m++)
        {
            if (probabilities[m] == 0)
                continue;
            var effect = fits[m]!.Posterior.Effect;
            variance += probabilities[m] * (effect.Variance + Special.Square(effect.Mean - mean));
            error += probabilities[m] * fits[m]!.Error;
        }
        var average = Mix(probabilities);
        double beyond = success?.Beyond(average.Cdf(success.Threshold - Origin)) ?? double.NaN;
        return new(probabilities, Summary.Of(average, mean, variance, Origin, interval), beyond, error + average.Error);
    }

    /// <summary>As <see cref="Weigh"/>, for a grid's cell, which has no room for a warning.</summary>
    /// <exception cref="ArithmeticException">The result may miss a cell's accuracy: 1e-4 of the SD, and 1e-5 in probabilities.</exception>
    public Conclusion WeighForGrid(ModelWeights prior, IntervalRule interval, SuccessRule? success)
    {
        var conclusion = Weigh(prior, interval, success);
        return conclusion.Error <= 1e-5 && conclusion.Effect.RelativeError <= 1e-4
            ? conclusion
            : throw new ArithmeticException(
                $"The promised accuracy is out of reach (estimated errors: {conclusion.Error:G2} in probabilities, " +
                $"{conclusion.Effect.RelativeError:G2} SDs in the estimate). Check the units of the data and the priors.");
    }
}
