using MetaBridge.V1;

namespace MetaBridge.Wording;

/// <summary>An analysis in plain words. Each sentence states a posterior quantity; none says that a treatment works or does not.</summary>
public sealed class AnalysisConclusion(AnalyzeResponse result, EffectScale scale)
{
    private Settings Settings => result.Settings;

    private string Level => Prose.Level(Settings.Interval);

    public string Headline =>
        $"The {scale.Name} in the target population is estimated at {scale.Value(result.Effect.Median)}, with a {Level} credible interval "
        + $"from {scale.End(result.Effect.Lower)} to {scale.End(result.Effect.Upper)}.";

    public IEnumerable<string?> Meaning()
    {
        yield return "Given the studies, the models and the priors, the population’s mean effect lies in that interval with probability "
            + $"{Numbers.Brief(Settings.Interval.Level, 10)}.";
        yield return $"The estimate is the posterior median, and the interval is the {Prose.Of(Settings.Interval, scale)}.";

        var side = Prose.SideOf(result.Effect);
        var caution = side == Side.Across ? ", which does not show that there is no effect" : "";
        yield return $"It {Prose.Of(side, scale)} (no effect){caution}.";
        if (result.Warnings.Any(warning => warning.Code == WarningCode.TwoModes))
            yield return "The posterior has more than one mode, so one estimate and one interval describe it poorly: see the densities.";

        var above = result.Effect.ProbabilityAboveNull;
        if (Settings.Success is not { Threshold: 0 })
        {
            yield return $"The posterior probability that the {scale.Name} is {(above < 0.5 ? "below" : "above")} {scale.Null} is "
                + $"{Numbers.Probability(Math.Max(above, 1 - above))}.";
        }
        if (Settings.Success is { } rule)
        {
            yield return $"The success rule is {(result.Success.Met ? "met" : "not met")}: the posterior probability that the "
                + $"{Prose.Event(rule, scale)} is {Numbers.Probability(result.Success.Probability, rule.Probability)}, and "
                + $"the rule asks for at least {Numbers.Brief(rule.Probability, 12)}.";
        }
    }

    public IEnumerable<string?> Borrowing()
    {
        var (m1, m2, m3, m4) = (result.Models[0], result.Models[1], result.Models[2], result.Models[3]);
        var sharing = m2.PriorProbability == 0 ? "M1" : m1.PriorProbability == 0 ? "M2" : "M1 or M2";
        var (shared, apart) = (m1.PriorProbability + m2.PriorProbability, m3.PriorProbability + m4.PriorProbability);
        yield return (shared, apart) switch
        {
            (0, _) when m3.PriorProbability == 0 => "The prior gives all weight to the standalone model, so nothing is borrowed.",
            (0, _) => "The prior rules out a shared effect, so the source can inform only the heterogeneity.",
            (_, 0) => "The prior takes it as certain that source and target share one mean effect, and no data can change that.",
            _ => $"The probability that source and target share one mean effect (model {sharing}) is {Numbers.Probability(shared)} "
                + $"before the data and {Numbers.Probability(m1.PosteriorProbability + m2.PosteriorProbability)} after.",
        };
        if (m4.PriorProbability < 1)
        {
            yield return $"With no borrowing (model M4) the estimate would be {scale.Estimate(m4.Effect)}, an interval that "
                + $"{Prose.Of(Prose.SideOf(m4.Effect), scale)}.";
        }
        yield return $"The source studies alone put the source population’s {scale.Name} at {scale.Estimate(result.SourceEffect)}.";
    }

    public IEnumerable<string?> Robustness()
    {
        yield return $"The prior probability of complete pooling, p(M1), was set at {Prose.Weight(result.Models[0].PriorProbability)}.";
        foreach (var (subject, stretches) in TippingPoints())
            yield return $"With the other priors unchanged, {subject} {stretches}.";
    }

    /// <summary>What holds at which p(M1). A success rule comes first, since it decides.</summary>
    public IEnumerable<(string Subject, string Stretches)> TippingPoints()
    {
        if (result.Success is { } success)
        {
            yield return ("the success rule", success.Met || result.TippingPoints.Any(tip => tip.Criterion == Criterion.Success)
                ? Stretches(Criterion.Success, success.Met, (met, _, _) => met ? "is met" : "is not met")
                : "is met at no p(M1) from 0 to 1");
        }
        if (scale.HasNull)
        {
            var excludes = Prose.SideOf(result.Effect) != Side.Across;
            yield return ($"the {Level} interval", Stretches(Criterion.IntervalExcludesNull, excludes, IntervalIn));
        }
    }

    public string BayesFactor()
    {
        var log = result.Models[0].LogBayesFactor;
        var (favoured, other) = log >= 0 ? (0, 3) : (3, 0);
        return $"The data are {Numbers.Exp(Math.Abs(log))} times as probable under {Models.Name(favoured)} as under {Models.Name(other)}. "
            + "This Bayes factor does not depend on the models’ prior probabilities, but it does on the vague prior: "
            + "a wide enough one favours a shared effect, whatever the data.";
    }

    /// <summary>What holds in each stretch of p(M1) between the criterion's tipping points.</summary>
    private string Stretches(Criterion criterion, bool holdsNow, Func<bool, double, double, string> verdict)
    {
        var tips = result.TippingPoints.Where(tip => tip.Criterion == criterion).ToList();
        if (tips.Count == 0)
            return $"{verdict(holdsNow, 0, 1)} at every p(M1) from 0 to 1";

        double[] edges = [0, .. tips.Select(tip => tip.PoolingProbability), 1];
        string Edge(int i) => edges[i] is > 0 and < 1e-4
            ? Numbers.Brief(edges[i], 3)
            : Numbers.Apart(edges[i], 3, [result.Models[0].PriorProbability, .. edges]);

        // Under violent conflict a tipping point can lie closer to 0 or 1 than can be printed.
        string Stretch(int i) =>
            i == 0 ? edges[1] > 0 ? $"below {Edge(1)}" : "practically 0"
            : i == tips.Count ? edges[i] < 1 - 1e-12 ? $"above {Edge(i)}" : "practically 1"
            : $"between {Edge(i)} and {Edge(i + 1)}";
        return Prose.List([.. Enumerable.Range(0, tips.Count + 1).Select(
            i => $"{verdict(i == 0 ? !tips[0].HoldsAbove : tips[i - 1].HoldsAbove, edges[i], edges[i + 1])} for p(M1) {Stretch(i)}")]);
    }

    // Where source and target conflict, the interval can exclude no effect on one side in one stretch and on the other in the next.
    private string IntervalIn(bool excludes, double from, double to) => !excludes
        ? Prose.Of(Side.Across, scale)
        : result.PoolingCurve.Where(point => point.PoolingProbability >= from && point.PoolingProbability <= to)
            .Select(point => Prose.SideOf(point.Effect)).Distinct().ToList() is [not Side.Across and var side]
            ? Prose.Of(side, scale)
            : $"excludes {scale.Null}";
}
