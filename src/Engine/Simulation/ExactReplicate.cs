namespace MetaBridge.Engine;

/// <summary>Gives one replicate the exact analysis, as real data would get it.</summary>
internal static class ExactReplicate
{
    /// <summary>Each weighting's outcome.</summary>
    /// <exception cref="ArithmeticException">The replicate cannot be analysed to the promised accuracy.</exception>
    public static Outcome<double>[] Analyse(Simulation simulation, Replicate replicate, CancellationToken cancellation)
    {
        try
        {
            var data = new AnalysisData(StudyGroup.Normal(replicate.Source), StudyGroup.Normal(replicate.Target));
            var average = ModelAverage.Fit(data, simulation.Prior.Effect, simulation.Prior.Heterogeneity, simulation.Weightings, cancellation);
            return Array.ConvertAll(simulation.Weightings, weights => Weigh(simulation, average, weights));
        }
        catch (Exception error) when (error is ArithmeticException or ArgumentOutOfRangeException)
        {
            string reason = error is ArithmeticException
                ? error.Message
                : "A simulated estimate is beyond 1e50: the truth's tails are too heavy.";
            throw new ArithmeticException($"Replicate {replicate.Number + 1} cannot be analysed. {reason}", error);
        }
    }

    private static Outcome<double> Weigh(Simulation simulation, ModelAverage average, ModelWeights weights)
    {
        var conclusion = average.WeighForGrid(weights, simulation.Interval, simulation.Success);
        var effect = conclusion.Effect;
        var outcome = new Outcome<double>
        {
            Median = effect.Median,
            Lower = effect.Lower,
            Upper = effect.Upper,
            CdfAtThreshold = simulation.Success?.Beyond(conclusion.SuccessProbabilities[0]) ?? 0,
        };
        for (int m = 0; m < ModelWeights.Count; m++)
            outcome.Probabilities[m] = conclusion.Probabilities[m];
        return outcome;
    }
}
