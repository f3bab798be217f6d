namespace MetaBridge.Engine.Tests;

/// <summary>What must hold for any data. Each seed draws its own studies and priors, and the seeds cover all eight families.</summary>
public class AnalysisPropertyTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 16)];

    private static CancellationToken Cancel => TestContext.Current.CancellationToken;

    [Theory, MemberData(nameof(Seeds))]
    public void The_order_of_the_studies_does_not_matter(int seed)
    {
        var any = new Arbitrary(seed);
        var (source, target, interval) = (any.Studies(7, 0.2), any.Studies(3, 0.9), any.Interval());
        var prior = new Prior(any.Weights(), EffectPrior.Mixture(any.Effect()), any.Heterogeneity(seed)(1));

        Analysis first = Analysis.Fit(source, target, prior, Cancel),
            second = Analysis.Fit(any.Shuffled(source), any.Shuffled(target), prior, Cancel);

        AssertSame(first.Effect(interval), second.Effect(interval));
        foreach (var model in Enum.GetValues<Model>())
            Assert.Equal(first.LogMarginalLikelihood(model), second.LogMarginalLikelihood(model), 1e-9);
    }

    [Theory, MemberData(nameof(Seeds))]
    public void Units_and_offsets_do_not_matter(int seed)
    {
        var any = new Arbitrary(seed);
        var (source, target, interval) = (any.Studies(5, 0.2), any.Studies(2, 1.1), any.Interval());
        var (weights, effect, heterogeneity) = (any.Weights(), any.Effect(), any.Heterogeneity(seed));
        double unit = any.LogBetween(1e-30, 1e30), offset = unit * any.Between(-1e4, 1e4);
        Estimate[] Moved(Estimate[] studies) =>
            [.. studies.Select(study => new Estimate(offset + unit * study.Value, unit * study.StandardError))];
        var movedEffect = EffectPrior.Mixture([.. effect.Select(c => new NormalComponent(c.Weight, offset + unit * c.Mean, unit * c.Sd))]);

        var plain = Analysis.Fit(source, target, new(weights, EffectPrior.Mixture(effect), heterogeneity(1)), Cancel);
        var moved = Analysis.Fit(Moved(source), Moved(target), new(weights, movedEffect, heterogeneity(unit)), Cancel);

        AssertSame(plain.Effect(interval), moved.Effect(interval), unit, offset);
        AssertSame(plain.Prediction(interval), moved.Prediction(interval), unit, offset);
        AssertSame(plain.Shrinkage(1, interval), moved.Shrinkage(1, interval), unit, offset);
        AssertSame(plain.Heterogeneity(interval), moved.Heterogeneity(interval), unit);
        foreach (var model in Enum.GetValues<Model>())
            Assert.Equal(plain.LogMarginalLikelihood(model) - 7 * Math.Log(unit), moved.LogMarginalLikelihood(model), 1e-7);
    }

    [Theory, MemberData(nameof(Seeds))]
    public void A_weight_of_1_gives_that_model(int seed)
    {
        var any = new Arbitrary(seed);
        var (source, target, interval) = (any.Studies(4, 0.2), any.Studies(2, 0.8), any.Interval());
        var prior = new Prior(new(1, 0, 0, 0), EffectPrior.Mixture(any.Effect()), any.Heterogeneity(seed)(1));

        // Complete pooling is one meta-analysis of all the studies, and standalone is one of the target's.
        AssertSame(Analysis.Fit([.. source, .. target], target, prior, Cancel).SourceEffect(interval),
            Analysis.Fit(source, target, prior, Cancel).Effect(interval));
        var standalone = Analysis.Fit(source, target, prior with { Weights = new(0, 0, 0, 1) }, Cancel);
        AssertSame(Analysis.Fit(target, source, prior, Cancel).SourceEffect(interval), standalone.Effect(interval));
        Assert.Equal(1, standalone.Probabilities[Model.Standalone]);
    }

    [Theory, MemberData(nameof(Seeds))]
    public void Swapping_the_populations_keeps_every_likelihood_and_the_shared_effect_however_violent_the_conflict(int seed)
    {
        var any = new Arbitrary(seed);
        var (source, target) = (any.Studies(3, 0), any.Studies(3, any.LogBetween(3, 300)));
        var prior = new Prior(new(0, 1, 0, 0), EffectPrior.Normal(0, 100), any.Heterogeneity(seed)(1));
        var central = new IntervalRule(0.9, IntervalKind.Central);

        Analysis forward = Analysis.Fit(source, target, prior, Cancel), backward = Analysis.Fit(target, source, prior, Cancel);

        AssertSame(forward.Effect(central), backward.Effect(central));
        foreach (var model in Enum.GetValues<Model>())
            Assert.Equal(forward.LogMarginalLikelihood(model), backward.LogMarginalLikelihood(model), 1e-7);
    }

    [Theory, MemberData(nameof(Seeds))]
    public void Tipping_points_are_exactly_where_the_conclusion_changes(int seed)
    {
        var any = new Arbitrary(seed);
        var prior = Prior.Default with { Weights = any.Weights(), Heterogeneity = HeterogeneityPrior.HalfNormal(0.1) };
        var analysis = Analysis.Fit(any.Studies(8, 0.5), [new(any.Between(-1.2, 0.4), 0.35)], prior, Cancel);
        var (interval, rule) = (any.Interval(), new SuccessRule(Direction.Above, 0.05, 0.9));
        var points = analysis.FindTippingPoints(interval, rule);

        var (excludes, succeeds) = Conclude(0);
        for (double p = 0.005; p < 1; p += 0.01)
        {
            bool Expected(Criterion criterion, bool atZero) =>
                points.LastOrDefault(point => point.Criterion == criterion && point.PoolingProbability < p)?.HoldsAbove ?? atZero;
            Assert.Equal((Expected(Criterion.IntervalExcludesNull, excludes), Expected(Criterion.Success, succeeds)), Conclude(p));
        }

        (bool, bool) Conclude(double p)
        {
            var conclusion = analysis.Average.Weigh(prior.Weights.WithPoolingProbability(p), interval, rule);
            return (conclusion.Effect.Lower > 0 || conclusion.Effect.Upper < 0, rule.IsMetBy(conclusion.SuccessProbabilities[0]));
        }
    }

    private static void AssertSame(Summary expected, Summary actual, double unit = 1, double offset = 0)
    {
        double tolerance = 1e-7 * (expected.Sd ?? expected.Upper - expected.Lower);
        Assert.Equal(expected.Median, (actual.Median - offset) / unit, tolerance);
        Assert.Equal(expected.Mean, (actual.Mean - offset) / unit, tolerance);
        Assert.Equal(expected.Lower, (actual.Lower - offset) / unit, tolerance);
        Assert.Equal(expected.Upper, (actual.Upper - offset) / unit, tolerance);
        Assert.Equal(expected.Sd ?? -1, actual.Sd / unit ?? -1, tolerance);
    }
}
