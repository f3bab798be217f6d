using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;
using MetaBridge.V1;
using static MetaBridge.Workloads.Tests.Given;

namespace MetaBridge.Workloads.Tests;

/// <summary>Tolerances are 4 Monte Carlo errors.</summary>
public class SimulationTests
{
    private const string Errors = "{'uniformErrors': {'studies': 3, 'lower': 0.2, 'upper': 1}}";
    private const string AllModels =
        "'modelWeights': {'completePooling': 4, 'effectPooling': 3, 'heterogeneityPooling': 2, 'standalone': 1}";

    [Theory]
    [InlineData(AllModels, false)]
    [InlineData(AllModels + ", 'heterogeneity': {'halfCauchy': {'scale': 0.5}}", false)]
    [InlineData(
        AllModels
        + ", 'effect': {'normalMixture': {'components': [{'weight': 3, 'mean': 0.5, 'sd': 0.2}, {'weight': 1, 'sd': 3}]}}, "
        + "'heterogeneity': {'uniform': {'upper': 1}}", false)]
    [InlineData(AllModels, true)]
    [InlineData(AllModels + ", 'heterogeneity': {'lomax': {'scale': 0.5, 'shape': 2}}", true)]
    public void Drawn_from_its_own_prior_an_analysis_is_calibrated(string prior, bool observedSource)
    {
        var request = Parse<SimulationRequest>(
            $"{{'seed': 2, 'replicates': 40000, 'measure': 'MEASURE_ODDS_RATIO', 'prior': {{{prior}}}, 'interval': {{'level': 0.9}}, " +
            $"'scenarios': [{{'designPrior': {{}}, 'source': {Errors}, 'target': {Errors}}}]}}");
        if (observedSource)
            request.Scenarios[0].Source.Observed = new() { Studies = { Transplant.SourceStudies } };

        var cell = Assert.Single(Cells(request));

        Assert.Equal(0.9, cell.Coverage.Value, 4 * Math.Sqrt(0.9 * 0.1 / 40000));
        foreach (var (weight, probability) in new[] { 0.4, 0.3, 0.2, 0.1 }.Zip(cell.PosteriorProbabilities))
            Assert.Equal(weight, probability.Value, 4 * probability.StandardError);
        Assert.False(cell.HasTargetEffect);
    }

    [Fact]
    public void With_one_target_trial_power_and_bias_agree_with_integration_over_its_estimate()
    {
        const double error = 0.3, tau = 0.15;
        var success = new SuccessRule { Direction = Direction.Above };
        var request = Parse<SimulationRequest>(
            $"{{'seed': 3, 'replicates': 40000, 'measure': 'MEASURE_ODDS_RATIO', 'targetEffects': {{'from': 0, 'to': 0.6, 'count': 3}}, " +
            $"'scenarios': [{{'target': {{'heterogeneity': {tau}, 'fixedErrors': {{'standardErrors': [{error}]}}}}}}]}}");
        request.Success = success;
        request.Scenarios[0].Source = new() { Observed = new() { Studies = { Migraine.SourceStudies } } };
        AnalyzeResponse Given(double y) =>
            Analyze(new()
            {
                Measure = Measure.OddsRatio,
                SourceStudies = { Migraine.SourceStudies },
                TargetStudies = { Estimate(y, error) },
                Success = success
            });
        double critical = Brent.FindRoot(y => Given(y).Success.Probability - 0.975, -1, 2), sd = double.Hypot(error, tau);
        var medians = Enumerable.Range(-20, 47).Select(i => (Y: i / 10.0, Given(i / 10.0).Effect.Median)).ToArray();

        foreach (var cell in Cells(request))
        {
            double power = 1 - Normal.CDF(cell.TargetEffect, sd, critical);
            double Moment(int power) => medians.Sum(at =>
                0.1 * Normal.PDF(cell.TargetEffect, sd, at.Y) * Math.Pow(at.Median - cell.TargetEffect, power));
            Assert.Equal(power, cell.Success.Value, 4 * Math.Sqrt(power * (1 - power) / 40000));
            Assert.Equal(Moment(1), cell.Bias.Value, 4 * cell.Bias.StandardError);
            Assert.Equal(Moment(2), cell.MeanSquaredError.Value, 4 * cell.MeanSquaredError.StandardError);
            Assert.Equal(1, cell.Bias.StandardError / Math.Sqrt((Moment(2) - Moment(1) * Moment(1)) / 40000), 0.05);
        }
    }

    [Theory]
    [InlineData(Measure.OddsRatio, 0.9, 0.38077)]
    [InlineData(Measure.RiskRatio, 0.6, 0.36442)]
    [InlineData(Measure.RiskDifference, 0.25, 0.45)]
    public void A_small_binary_trial_agrees_with_the_sum_over_all_its_tables(Measure measure, double effect, double treatmentRisk)
    {
        const int patients = 6;
        var prior = Parse<Prior>("{'effect': {'normal': {'sd': 1}}, 'heterogeneity': {'halfNormal': {'scale': 0.1}}}");
        var request = Parse<SimulationRequest>(
            $"{{'seed': 4, 'replicates': 20000, 'scenarios': [{{'target': {{'effect': {effect}, 'heterogeneity': 0, 'binaryTrials': "
                + $"{{'controlRisk': 0.2, 'patientsPerArm': [{patients}]}}}}}}]}}");
        (request.Measure, request.Prior, request.Scenarios[0].Source) = (measure, prior,
            new() { Observed = new() { Studies = { Estimate(0.1, 0.2) } } });
        double width = 0, coverage = 0, excludes = 0;
        for (int table = 0; table < (patients + 1) * (patients + 1); table++)
        {
            var (treated, controls) = Math.DivRem(table, patients + 1);
            var counts = new Counts
            {
                TreatmentEvents = treated,
                TreatmentTotal = patients,
                ControlEvents = controls,
                ControlTotal = patients
            };
            var result = Analyze(new()
            {
                Measure = measure,
                Prior = prior,
                SourceStudies = { Estimate(0.1, 0.2) },
                TargetStudies = { new Study { Counts = counts } }
            }).Effect;
            double chance = Binomial.PMF(treatmentRisk, patients, treated) * Binomial.PMF(0.2, patients, controls);
            width += chance * (result.Upper - result.Lower);
            coverage += result.Lower <= effect && effect <= result.Upper ? chance : 0;
            excludes += result.Lower > 0 || result.Upper < 0 ? chance : 0;
        }

        var cell = Assert.Single(Cells(request));

        Assert.Equal(width, cell.MeanWidth.Value, 4 * cell.MeanWidth.StandardError);
        Assert.Equal(coverage, cell.Coverage.Value, 4 * Math.Sqrt(Math.Abs(coverage * (1 - coverage)) / 20000) + 1e-12);
        Assert.Equal(excludes, cell.ExcludesNull.Value, 4 * Math.Sqrt(excludes * (1 - excludes) / 20000));
    }

    [Fact]
    public void A_replicate_whose_trials_are_all_dropped_concludes_what_the_prior_does()
    {
        var request = Parse<SimulationRequest>(
            "{'seed': 1, 'replicates': 16, 'dropDoubleZero': true, 'scenarios': [{'target': {'effect': 0, 'heterogeneity': 0, "
                + "'binaryTrials': {'controlRisk': 1e-12, 'patientsPerArm': [5, 5]}}}]}");
        request.Scenarios[0].Source = new() { Observed = new() { Studies = { Migraine.SourceStudies } } };
        var prior = Analyze(Migraine).PriorEffect;

        var cell = Assert.Single(Cells(request));

        Assert.Equal(prior.Upper - prior.Lower, cell.MeanWidth.Value, 2e-4 * prior.Sd);
        Assert.Equal(0.5, cell.PosteriorProbabilities[0].Value, 1e-5);
    }

    [Fact]
    public void Adding_a_scenario_changes_no_other()
    {
        var all = new SimulationRequest(File<SimulationRequest>("examples/paper-calibration.json")) { Replicates = 30_000 };
        var last = all.Clone();
        last.Scenarios.RemoveAt(0);

        Assert.Equal(new SimulationCell(Cells(all)[1]) { Index = 0 }, Assert.Single(Cells(last)));
    }

    [Fact]
    public void A_seed_is_drawn_and_reported_and_the_reported_request_plans_the_same()
    {
        var request = File<SimulationRequest>("examples/paper-calibration.json");
        request.ClearSeed();

        var definition = Plan(request).Definition;

        Assert.True(definition.Simulation.HasSeed);
        Assert.Equal(definition, JobPlan.Create(definition, Limits.None).Definition);
        Assert.False(request.HasSeed);
    }

    [Fact]
    public void The_design_example_shows_that_borrowing_buys_power_with_type_I_error()
    {
        var cells = Cells(new SimulationRequest(File<SimulationRequest>("examples/migraine-design.json")) { Replicates = 2000 });

        Assert.Equal(16 * 5, cells.Length);
        foreach (double effect in new[] { 0, 0.35 })
        {
            double[] success = [.. cells.Where(cell => cell.TargetEffect == effect).Select(cell => cell.Success.Value)];
            Assert.Equal(5, success.Distinct().Count());
            Assert.Equal(success.Order(), success);
        }
    }
}
