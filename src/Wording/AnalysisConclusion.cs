using MetaBridge.V1;

namespace MetaBridge.Wording;

/// <summary>An analysis in plain words. Each sentence states a posterior quantity; none says that a treatment works or does not.</summary>
public sealed class AnalysisConclusion(AnalyzeResponse result, EffectScale scale)
{
    /// <summary>Under violent conflict a tipping point can lie closer to 1 than can be printed.</summary>
    private const double AlmostOne = 1 - 1e-12;

    private Settings Settings => result.Settings;

    private IEnumerable<SuccessRule> Rules => Settings.Success is { } rule ? rule.Also.Prepend(rule) : [];

    private string Level => Prose.Level(Settings.Interval);

    public string Headline =>
        $"{Prose.Capitalised(Estimands.Subject(result))}{(Settings.Estimand == Estimand.Contrast ? "," : "")} is estimated at "
        + $"{scale.Value(result.Effect.Median)}, with a {Level} credible interval from {scale.End(result.Effect.Lower)} to "
        + $"{scale.End(result.Effect.Upper)}.";

    /// <summary>The success rule's verdict and its tipping point. Null without a rule.</summary>
    public string? Decision
    {
        get
        {
            if (result.Success is not { } success)
                return null;
            var verdict = $"The success rule is {(success.Met ? "met" : "not met")} at the chosen prior probability of complete pooling, "
                + $"p(M1) = {Prose.Weight(result.Models[0].PriorProbability)}.";
            return result.TippingPoints.Where(tip => tip.Criterion == Criterion.Success).ToList() switch
            {
                [] => $"{verdict} {(success.Met ? "It is met at every" : "It is met at no")} p(M1) from 0 to 1.",
                [{ PoolingProbability: > 0 and < AlmostOne } tip] =>
                    $"{verdict} Its tipping point is p(M1) = {Probability(tip.PoolingProbability, [0, 1])}: it is met "
                    + $"{(tip.HoldsAbove ? "above" : "below")} that, and not {(tip.HoldsAbove ? "below" : "above")}.",
                _ => $"{verdict} It {TippingPoints().First().Stretches}.",
            };
        }
    }

    /// <summary>The estimate that is most easily confused with this one: the trial's own effect, or the population mean.</summary>
    public string? Companion
    {
        get
        {
            var used = result.TargetStudies.Where(study => !study.Dropped).ToList();
            if (Settings.Estimand == Estimand.Contrast)
            {
                var arms = EffectScale.OfStudies(result);
                return $"The true {arms.Name} is estimated at {arms.Estimate(result.TreatmentArm.Shrinkage)} in the treatment arm, and at "
                    + $"{arms.Estimate(used[^1].Shrinkage)} in the control arm.";
            }
            if (Settings.Prior.Heterogeneity.Fixed is { Value: 0 })
                return "With τ fixed at 0, a trial’s own effect and its population’s mean are the same.";
            if (Settings.Estimand == Estimand.Trial)
            {
                return $"That is about this trial alone: {Estimands.Mean(Settings.Measure)} in {Estimands.Target(Settings.Description)} "
                    + $"is estimated at {scale.Estimate(result.PopulationMean)}.";
            }
            return used is [var only]
                ? "There is one target study, and one study says little of a mean over many. "
                    + $"{Prose.Capitalised(Estimands.Subject(Estimand.Trial, Settings.Measure, null, only.Label))}, its own effect, is "
                    + $"estimated at {scale.Estimate(only.Shrinkage)}."
                : null;
        }
    }

    /// <summary>All that follows the headline.</summary>
    public IEnumerable<string> Paragraphs()
    {
        IEnumerable<string?>[] paragraphs = [[Companion], Meaning(), Borrowing(), TippingPoints().Any() ? Robustness() : []];
        return paragraphs.Select(sentences => string.Join(' ', sentences.OfType<string>())).Where(text => text.Length > 0);
    }

    public IEnumerable<string?> Meaning()
    {
        yield return Estimands.Comparison(Settings.Measure, Settings.Description);
        var estimand = Settings.Estimand switch
        {
            Estimand.Trial => "the trial’s own effect",
            Estimand.Contrast => "the true contrast",
            _ => "the population’s mean effect",
        };
        yield return $"Given the studies, the models and the priors, {estimand} lies in that interval with probability "
            + $"{Numbers.Brief(Settings.Interval.Level, 10)}.";
        yield return $"The estimate is the posterior median, and the interval is the {Prose.Of(Settings.Interval, scale)}.";
        if (scale.HasNull)
        {
            var side = Prose.SideOf(result.Effect);
            var caution = side == Side.Across ? ", which does not show that there is no effect" : "";
            yield return $"It {Prose.Of(side, scale)} (no effect){caution}.";
        }
        if (result.Warnings.Any(warning => warning.Code == WarningCode.TwoModes))
            yield return "The posterior has more than one mode, so one estimate and one interval describe it poorly: see the densities.";
        if (scale.HasNull && !Rules.Any(rule => rule.Threshold == 0))
        {
            var above = result.Effect.ProbabilityAboveNull;
            var isBelow = Settings.Success is { } rule ? rule.Direction == Direction.Below : above < 0.5;
            yield return $"The posterior probability that the {scale.Name} is {(isBelow ? "below" : "above")} {scale.Null} is "
                + $"{Numbers.Probability(isBelow ? 1 - above : above)}.";
        }
        var outcomes = RuleOutcomes().ToList();
        if (outcomes.Count > 0)
        {
            yield return $"The success rule{(outcomes.Count > 1 ? ", all of whose parts must hold," : "")} is "
                + $"{(result.Success.Met ? "met" : "not met")}: "
                + string.Join("; ", outcomes.Select(part =>
                    $"the posterior probability that the {part.Event} is {part.Probability}, and the rule asks for at least {part.Needed}"))
                + ".";
        }
    }

    /// <summary>Each part of the success rule on the user's scale, with its posterior probability.</summary>
    public IEnumerable<(string Event, string Probability, string Needed, bool IsMet)> RuleOutcomes() => result.Success is not { } success
        ? []
        : Rules.Zip([success.Probability, .. success.Also?.Probabilities ?? []], (rule, probability) => (
            Prose.Event(rule, scale),
            Numbers.Probability(probability, rule.Probability),
            Numbers.Brief(rule.Probability, 12),
            probability >= rule.Probability));

    public IEnumerable<string?> Borrowing()
    {
        var (m1, m2, m3, m4) = (result.Models[0], result.Models[1], result.Models[2], result.Models[3]);
        var sharing = m2.PriorProbability == 0 ? "M1" : m1.PriorProbability == 0 ? "M2" : "M1 or M2";
        var (shared, apart) = (m1.PriorProbability + m2.PriorProbability, m3.PriorProbability + m4.PriorProbability);
        var both = (UserText.Name(Settings.Description?.Source), UserText.Name(Settings.Description?.Target)) is ({ } source, { } target)
            ? $"source (“{source}”) and target (“{target}”)"
            : "source and target";
        yield return (shared, apart) switch
        {
            (0, _) when m3.PriorProbability == 0 => "The prior gives all weight to the standalone model, so nothing is borrowed.",
            (0, _) => "The prior rules out a shared effect, so the source can inform only the heterogeneity.",
            (_, 0) => $"The prior takes it as certain that {both} share one mean effect, and no data can change that.",
            _ => $"The probability that {both} share one mean effect (model {sharing}) is {Numbers.Probability(shared)} "
                + $"before the data and {Numbers.Probability(m1.PosteriorProbability + m2.PosteriorProbability)} after.",
        };
        if (m4.PriorProbability < 1)
        {
            var side = scale.HasNull ? $", an interval that {Prose.Of(Prose.SideOf(m4.Effect), scale)}" : "";
            yield return $"With no borrowing (model M4) the estimate would be {scale.Estimate(m4.Effect)}{side}.";
        }
        yield return $"{(Settings.SourcePrior is null ? "The source studies alone put" : "The source prior puts")} "
            + $"{Estimands.Mean(Settings.Measure)} in {Estimands.Source(Settings.Description)} at "
            + $"{EffectScale.OfStudies(result).Estimate(result.SourceEffect)}.";
    }

    public IEnumerable<string?> Robustness()
    {
        yield return $"The prior probability of complete pooling, p(M1), was set at {Prose.Weight(result.Models[0].PriorProbability)}.";
        foreach (var (index, (subject, stretches)) in TippingPoints().Index())
            yield return $"{(index == 0 ? $"With the other priors unchanged, {subject}" : Prose.Capitalised(subject))} {stretches}.";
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
        string Edge(int i) => Probability(edges[i], edges);
        string Stretch(int i) =>
            i == 0 ? edges[1] > 0 ? $"below {Edge(1)}" : "practically 0"
            : i == tips.Count ? edges[i] < AlmostOne ? $"above {Edge(i)}" : "practically 1"
            : $"between {Edge(i)} and {Edge(i + 1)}";
        return Prose.List([.. Enumerable.Range(0, tips.Count + 1).Select(
            i => $"{verdict(i == 0 ? !tips[0].HoldsAbove : tips[i - 1].HoldsAbove, edges[i], edges[i + 1])} for p(M1) {Stretch(i)}")]);
    }

    /// <summary>A tipping point, told apart from its neighbours and from the chosen p(M1).</summary>
    private string Probability(double tip, double[] neighbours) =>
        tip is > 0 and < 1e-4 ? Numbers.Brief(tip, 3) : Numbers.Apart(tip, 3, [result.Models[0].PriorProbability, .. neighbours]);

    // Where source and target conflict, the interval can exclude no effect on one side in one stretch and on the other in the next.
    private string IntervalIn(bool excludes, double from, double to) => !excludes
        ? Prose.Of(Side.Across, scale)
        : result.PoolingCurve.Where(point => point.PoolingProbability >= from && point.PoolingProbability <= to)
            .Select(point => Prose.SideOf(point.Effect)).Distinct().ToList() is [not Side.Across and var side]
            ? Prose.Of(side, scale)
            : $"excludes {scale.Null}";
}
