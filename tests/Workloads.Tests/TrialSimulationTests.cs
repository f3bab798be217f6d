using MathNet.Numerics.Distributions;
using MetaBridge.V1;
using static MetaBridge.Workloads.Tests.Given;

namespace MetaBridge.Workloads.Tests;

/// <summary>Simulations of what a submission asks. Tolerances are 4 Monte Carlo errors.</summary>
public class TrialSimulationTests
{
    private const int Replicates = 40_000;
    private const string Drawn = "'source': {'uniformErrors': {'studies': 4, 'lower': 0.1, 'upper': 0.5}},";
    private const string Observed =
        "'source': {'observed': {'studies': [{'estimate': {'value': 0.4, 'standardError': 0.1}}, "
        + "{'estimate': {'value': 0.9, 'standardError': 0.2}}]}},";

    private const string Earlier = "'observedTargetStudies': [{'estimate': {'value': -0.3, 'standardError': 0.25}}],";
    private const string SourcePrior =
        "'sourcePrior': {'normalMixture': {'components': [{'weight': 3, 'mean': 0.5, 'sd': 0.1}, {'weight': 1, 'sd': 0.6}]}},";

    [Theory]
    [InlineData(Estimand.Trial, "", Drawn, "'halfNormal': {'scale': 0.5}")]
    [InlineData(Estimand.Trial, "", Observed, "'halfCauchy': {'scale': 0.3}")]
    [InlineData(Estimand.Trial, "", Drawn + Earlier, "'exponential': {'scale': 0.3}")]
    [InlineData(Estimand.Trial, "", Observed + Earlier, "'halfNormal': {'scale': 0.5}")]
    [InlineData(Estimand.Trial, "", Drawn, "'fixed': {'value': 0.3}")]
    [InlineData(Estimand.Trial, SourcePrior, "", "'fixed': {}")]
    [InlineData(Estimand.Trial, SourcePrior, Earlier, "'halfNormal': {'scale': 0.5}")]
    [InlineData(Estimand.PopulationMean, "", Drawn + Earlier, "'halfNormal': {'scale': 0.5}")]
    [InlineData(Estimand.PopulationMean, "", Observed + Earlier, "'fixed': {'value': 0.2}")]
    [InlineData(Estimand.PopulationMean, SourcePrior, "", "'halfNormal': {'scale': 0.5}")]
    public void Drawn_from_its_own_prior_the_estimand_is_covered_at_the_intervals_level(
        Estimand estimand, string sourcePrior, string studies, string heterogeneity)
    {
        var request = Request(
            $"{sourcePrior} 'interval': {{'level': 0.8}}, 'prior': {{'heterogeneity': {{{heterogeneity}}}, "
            + "'modelWeights': {'completePooling': 4, 'effectPooling': 3, 'heterogeneityPooling': 2, 'standalone': 1}}",
            $"{studies} 'designPrior': {{}}, 'target': {{'fixedErrors': {{'standardErrors': [0.4]}}}}");
        request.Estimand = estimand;

        var cell = Assert.Single(Cells(request));

        AssertProportion(0.8, cell.Coverage);
        // On average, the new data leave the models' probabilities where the observed data put them.
        double[] before = [0.4, 0.3, 0.2, 0.1];
        if (request.Scenarios[0] is { ObservedTargetStudies.Count: > 0, Source: null or { Observed: not null } } scenario)
        {
            var analysis = new AnalyzeRequest { Measure = request.Measure, Prior = request.Prior, SourcePrior = request.SourcePrior };
            analysis.SourceStudies.Add(scenario.Source?.Observed.Studies ?? []);
            analysis.TargetStudies.Add(scenario.ObservedTargetStudies);
            before = [.. Analyze(analysis).Models.Select(model => model.PosteriorProbability)];
        }
        foreach (var (expected, probability) in before.Zip(cell.PosteriorProbabilities))
            Assert.Equal(expected, probability.Value, 4 * probability.StandardError);
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(0.6)]
    public void With_a_normal_source_prior_and_two_rules_power_has_its_closed_form(double secondThreshold)
    {
        const double priorMean = 0.5, priorSd = 0.4, error = 0.3, effect = 0.6;
        var request = Request(
            $"'sourcePrior': {{'normal': {{'mean': {priorMean}, 'sd': {priorSd}}}}}, "
            + "'prior': {'heterogeneity': {'fixed': {}}, 'modelWeights': {'completePooling': 1}}, "
            + $"'success': {{'direction': 'DIRECTION_ABOVE', 'also': [{{'direction': 'DIRECTION_ABOVE', 'threshold': {secondThreshold}, "
            + "'probability': 0.5}]}",
            $"'target': {{'effect': {effect}, 'heterogeneity': 0, 'fixedErrors': {{'standardErrors': [{error}]}}}}");
        double share = priorSd * priorSd / (priorSd * priorSd + error * error);
        double halfWidth = Normal.InvCDF(0, 1, 0.975) * error * Math.Sqrt(share);
        var posteriorMean = new Normal(priorMean + share * (effect - priorMean), share * error);

        var cell = Assert.Single(Cells(request));

        Assert.Equal(2 * halfWidth, cell.MeanWidth.Value, 2e-4 * error);
        Assert.Equal(posteriorMean.Mean - effect, cell.Bias.Value, 4 * cell.Bias.StandardError);
        AssertProportion(1 - posteriorMean.CumulativeDistribution(Math.Max(halfWidth, secondThreshold)), cell.Success);
    }

    [Fact]
    public void With_heterogeneity_far_beyond_its_error_a_trial_is_its_own_estimate()
    {
        var request = Request(
            "'prior': {'heterogeneity': {'fixed': {'value': 1000}}}",
            Observed + "'target': {'effect': 1, 'heterogeneity': 2, 'fixedErrors': {'standardErrors': [0.1, 0.3]}}");

        var cell = Assert.Single(Cells(request));

        AssertProportion(0.95, cell.Coverage);
        Assert.Equal(0.3 * 0.3, cell.MeanSquaredError.Value, 4 * cell.MeanSquaredError.StandardError);
    }

    [Theory]
    [InlineData(Measure.OddsRatio, "'controlRisk': 0.2, 'controlPatients': [3],", 3, 0.38077)]
    [InlineData(Measure.Proportion, "", 0, 0.71095)]
    public void Unequal_and_single_arms_agree_with_the_sum_over_all_their_counts(Measure measure, string arms, int controls, double risk)
    {
        const int patients = 9;
        const double effect = 0.9;
        var request = Request(
            "'dropDoubleZero': true",
            $"{Observed} {Earlier} 'target': {{'effect': {effect}, 'heterogeneity': 0, "
            + $"'binaryTrials': {{{arms} 'patientsPerArm': [{patients}]}}}}");
        request.Measure = measure;
        double width = 0, coverage = 0;
        for (int table = 0; table < (patients + 1) * (controls + 1); table++)
        {
            var (events, controlEvents) = Math.DivRem(table, controls + 1);
            var counts = new Counts { TreatmentEvents = events, TreatmentTotal = patients };
            (counts.ControlEvents, counts.ControlTotal) = (controlEvents, controls);
            Study trial = controls > 0 ? new() { Counts = counts } : new() { Proportion = new() { Events = events, Total = patients } };
            var result = Analyze(new()
            {
                Measure = measure,
                Estimand = Estimand.Trial,
                SourceStudies = { request.Scenarios[0].Source.Observed.Studies },
                TargetStudies = { request.Scenarios[0].ObservedTargetStudies, trial },
            }).Effect;
            double chance = Binomial.PMF(risk, patients, events) * Binomial.PMF(0.2, controls, controlEvents);
            width += chance * (result.Upper - result.Lower);
            coverage += result.Lower <= effect && effect <= result.Upper ? chance : 0;
        }

        var cell = Assert.Single(Cells(request));

        Assert.Equal(width, cell.MeanWidth.Value, 4 * cell.MeanWidth.StandardError);
        AssertProportion(coverage, cell.Coverage);
        Assert.Equal(controls > 0, cell.ExcludesNull is not null);
    }

    [Theory]
    [InlineData(Estimand.Unspecified, "", true)]
    [InlineData(Estimand.Unspecified, Earlier, false)]
    [InlineData(Estimand.PopulationMean, "", false)]
    public void One_target_study_and_no_estimand_is_warned_of(Estimand estimand, string earlier, bool isWarned)
    {
        var request = Request(
            "'interval': {}",
            $"{Observed} {earlier} 'target': {{'effect': 1, 'heterogeneity': 0, 'fixedErrors': {{'standardErrors': [1]}}}}");
        request.Estimand = estimand;

        Assert.Equal(isWarned, Plan(request).Definition.Warnings.Any(warning => warning.Code == WarningCode.OneTargetStudy));
    }

    [Fact]
    public void Units_are_small_where_a_conflict_could_send_every_replicate_to_the_exact_analysis()
    {
        var request = Request(
            "'targetEffects': {'from': 0, 'to': 1, 'count': 2}",
            Observed + "'target': {'heterogeneity': 0, 'fixedErrors': {'standardErrors': [0.3]}}");
        request.Replicates = 10_000_000;
        long usual = Plan(request).ReplicatesIn(0);
        request.TargetEffects.To = 1e5;

        Assert.InRange(usual, 10_000, 100_000);
        Assert.InRange(Plan(request).ReplicatesIn(0), 8, 1000);
    }

    private static SimulationRequest Request(string settings, string scenario) => Parse<SimulationRequest>(
        $"{{'seed': 5, 'replicates': {Replicates}, 'measure': 'MEASURE_ODDS_RATIO', 'estimand': 'ESTIMAND_TRIAL', {settings}, "
        + $"'scenarios': [{{{scenario}}}]}}");

    private static void AssertProportion(double expected, Statistic found) =>
        Assert.Equal(expected, found.Value, 4 * Math.Sqrt(expected * (1 - expected) / Replicates));
}
