using MathNet.Numerics.Distributions;
using MetaBridge.V1;
using static MetaBridge.Workloads.Tests.Given;

namespace MetaBridge.Workloads.Tests;

/// <summary>What the reference cases leave out of trials, contrasts, derived priors and exact likelihoods.</summary>
public class TrialTests
{
    private const string Arms =
        "'measure': 'MEASURE_PROPORTION', 'sourceStudies': [{'proportion': {'events': 9, 'total': 40}}], " +
        "'targetStudies': [{'proportion': {'events': 2, 'total': 8}}]";

    private const string Table = "{'counts': {'treatmentEvents': 3, 'treatmentTotal': 9, 'controlEvents': 1, 'controlTotal': 9}}";
    private const string Tables = $"'sourceStudies': [{Table}], 'targetStudies': [{Table}]";
    private const string Treated = "'treatmentArm': {'study': {'proportion': {'events': 6, 'total': 8}}}";

    [Theory]
    [InlineData($"{Arms}, 'estimand': 'ESTIMAND_CONTRAST'", "treatment_arm", "give the treated patients")]
    [InlineData($"{Arms}, {Treated}", "treatment_arm", "choose that estimand")]
    [InlineData($"{Tables}, {Treated}", "treatment_arm", "compares two arms already")]
    [InlineData($"{Tables}, 'estimand': 'ESTIMAND_CONTRAST'", "estimand", "choose the trial")]
    [InlineData($"{Tables}, 'sourcePrior': {{'normal': {{'sd': 1}}}}", "source_prior", "leave out one of them")]
    [InlineData($"'targetStudies': [{Table}], 'sourcePrior': {{'normal': {{'sd': 1}}}}", "prior.heterogeneity", "fix it at 0")]
    [InlineData($"{Tables}, 'measure': 'MEASURE_RISK_RATIO', 'likelihood': 'LIKELIHOOD_EXACT'", "source_studies[0].counts", "odds ratio")]
    [InlineData($"{Tables}, 'prior': {{'heterogeneity': {{'fixed': {{'value': -1}}}}}}", "prior.heterogeneity.fixed.value", "at least 0")]
    [InlineData($"{Tables}, 'success': {{'direction': 1, 'also': [{{}}]}}", "success.also[0].direction", "DIRECTION_ABOVE")]
    [InlineData($"{Tables}, 'estimand': 9", "estimand", "ESTIMAND_TRIAL")]
    [InlineData($"{Arms}, 'prior': {{'effect': {{'betaMixture': {{}}}}}}", "prior.effect.beta_mixture", "exact likelihood")]
    public void A_bad_request_names_the_field_and_the_remedy(string fields, string field, string remedy)
    {
        var refusal = Assert.Throws<InvalidRequestException>(() => Analyze(Parse<AnalyzeRequest>($"{{{fields}}}")));

        Assert.Contains(refusal.Errors, error => error.Field == field && error.Description.Contains(remedy));
    }

    [Fact]
    public void A_count_past_the_limit_is_refused_only_with_the_exact_likelihood()
    {
        var request = Parse<AnalyzeRequest>($"{{{Arms}}}");
        request.SourceStudies[0].Proportion.Total = 10_000_001;

        Assert.NotNull(Analyze(request).Effect);
        var refusal = Assert.Throws<InvalidRequestException>(() => Analyze(new(request) { Likelihood = Likelihood.Exact }));
        Assert.Equal(("LIMIT_EXCEEDED", "source_studies[0].proportion.total"), (refusal.Reason, refusal.Errors[0].Field));
    }

    [Fact]
    public void A_trial_that_would_be_dropped_is_refused_so_that_no_other_takes_its_place()
    {
        var request = new AnalyzeRequest(Migraine) { Estimand = Estimand.Trial, DropDoubleZero = true };
        request.TargetStudies[2].Counts.TreatmentEvents = request.TargetStudies[2].Counts.ControlEvents = 0;

        Assert.Equal("target_studies[2]", Assert.Throws<InvalidRequestException>(() => Analyze(request)).Errors[0].Field);
    }

    /// <summary>The expected values are from SciPy: dense sums over tau out to 400, and over the logit out to 16,384.</summary>
    [Theory]
    [InlineData(0.5, 4.239893967, Likelihood.Normal)]
    [InlineData(1.0, 3.007421624, Likelihood.Normal)]
    [InlineData(0.5, 4.239893967, Likelihood.Exact)]
    [InlineData(1.0, 3.007421624, Likelihood.Exact)]
    [InlineData(1.01, null, Likelihood.Normal)]
    public void The_vague_prior_of_a_proportion_has_a_sample_size_up_to_a_scale_of_1(double scale, double? elir, Likelihood likelihood)
    {
        var request = new AnalyzeRequest(Parse<AnalyzeRequest>($"{{{Arms}}}")) { Estimand = Estimand.Trial, Likelihood = likelihood };
        request.Prior = new() { ModelWeights = new() { Standalone = 1 }, Heterogeneity = new() { HalfNormal = new() { Scale = scale } } };

        var response = Analyze(request);

        Assert.Equal(elir is null, response.Warnings.Any(warning => warning.Code == WarningCode.NoSampleSize));
        Assert.Equal(elir ?? 0, response.EffectiveSampleSize?.Elir ?? 0, 1e-4 * (elir ?? 0));
    }

    [Fact]
    public void A_population_mean_says_what_the_source_is_worth_to_one_new_trial()
    {
        var request = TrialReferenceTests.Request("trials: belimumab");
        request.Estimand = Estimand.Unspecified;

        var response = Analyze(request);

        Assert.Equal(81.90294789944757, response.TrialSampleSize.Elir, 1e-5);
        Assert.Equal(response.Effect, response.PopulationMean);
        Assert.Contains(response.Warnings, warning => warning.Code == WarningCode.OneTargetStudy);
    }

    [Theory]
    [InlineData("trials: Crohn's disease")]
    [InlineData("exact: spondylitis")]
    public void A_derived_mixture_is_within_its_distance_at_the_predictions_quantiles(string name)
    {
        var response = DerivePrior(TrialReferenceTests.Request(name));

        double Cdf(double theta) => response.Mixture.NormalMixture?.Components.Sum(c => c.Weight * Normal.CDF(c.Mean, c.Sd, theta))
            ?? response.Mixture.BetaMixture.Components.Sum(c => c.Weight * Beta.CDF(c.A, c.B, 1 / (1 + Math.Exp(-theta))));
        double tolerance = 1.01 * response.MixtureDistance;
        Assert.InRange(response.MixtureDistance, 0, 0.002);
        Assert.Equal(0.025, Cdf(response.Prediction.Lower), tolerance);
        Assert.Equal(0.5, Cdf(response.Prediction.Median), tolerance);
        Assert.Equal(0.975, Cdf(response.Prediction.Upper), tolerance);
    }

    [Fact]
    public void A_prior_that_is_normal_needs_one_component()
    {
        var request = Parse<AnalyzeRequest>(
            "{'measure': 'MEASURE_HAZARD_RATIO', 'sourceStudies': [{'estimate': {'value': 1, 'standardError': 2}}], " +
            "'prior': {'heterogeneity': {'fixed': {'value': 1}}}}");

        var component = Assert.Single(DerivePrior(request).Mixture.NormalMixture.Components);

        // The mean's posterior has the precision 1/4 + 1/5, and a new study adds tau^2.
        Assert.Equal(4.0 / 9, component.Mean, 1e-6);
        Assert.Equal(Math.Sqrt(20.0 / 9 + 1), component.Sd, 1e-6);
    }

    [Fact]
    public void Rules_that_pull_apart_hold_between_two_tipping_points()
    {
        var request = TrialReferenceTests.Request("trials: belimumab");
        request.Success.Probability = 0.9;
        var first = Analyze(request).TippingPoints.Single(point => point.Criterion == Criterion.Success);
        var second = new SuccessRule { Direction = Direction.Above, Threshold = 1, Probability = 0.03 };
        var alone = Analyze(new(request) { Success = second }).TippingPoints.Single(point => point.Criterion == Criterion.Success);
        request.Success.Also.Add(second);

        var both = Analyze(request).TippingPoints.Where(point => point.Criterion == Criterion.Success);

        Assert.Equal((true, false), (first.HoldsAbove, alone.HoldsAbove));
        Assert.Equal([first, alone], both);
    }

    [Theory]
    [InlineData("trials: migraine, the last trial", 23)]
    [InlineData("trials: Crohn's disease, a new trial", 7)]
    [InlineData("trials: a prior as the source", 1)]
    [InlineData("exact: rare events", 8)]
    [InlineData("exact: beta priors, closed form", 1)]
    public void A_sensitivity_grids_first_cell_is_the_analysis_and_the_trial_is_never_left_out(string name, int cellCount)
    {
        var request = TrialReferenceTests.Request(name);
        request.Success = new() { Direction = Direction.Above, Also = { new SuccessRule { Direction = Direction.Below, Threshold = 1 } } };
        var expected = Analyze(request);

        var cells = Cells(new SensitivityRequest { Analysis = request, LeaveOneOut = true });

        Assert.Equal(cellCount, cells.Length);
        Assert.Equal(expected.Effect.Lower, cells[0].Effect.Lower, 1e-6 * expected.Effect.Sd);
        Assert.Equal(expected.Success.Also.Probabilities[0], cells[0].Success.Also.Probabilities[0], 1e-6);
        Assert.Equal(expected.Success.Met, cells[0].Success.Met);
    }

    [Theory]
    [InlineData("trials: belimumab")]
    [InlineData("exact: spondylitis, a new trial")]
    public void The_curves_of_a_trial_or_contrast_are_densities_around_its_estimate(string name)
    {
        var response = Analyze(new(TrialReferenceTests.Request(name)) { IncludeDensities = true });

        var x = response.Densities.Effects;
        double Integral(DensityCurves curves, double end) => Enumerable.Range(1, x.Count - 1).Where(i => x[i] <= end)
            .Sum(i => (x[i] - x[i - 1]) * (curves.Averaged[i] + curves.Averaged[i - 1]) / 2);
        Assert.Equal(1, Integral(response.Densities.Prior, double.MaxValue), 0.005);
        Assert.Equal(1, Integral(response.Densities.Posterior, double.MaxValue), 0.005);
        Assert.Equal(0.5, Integral(response.Densities.Posterior, response.Effect.Median), 0.03);
    }

    [Fact]
    public void One_arm_is_given_as_a_proportion_and_a_zero_is_said_to_leave_it_to_the_prior()
    {
        var request = TrialReferenceTests.Request("trials: spondylitis, normal approximation");

        var response = Analyze(new(request) { Likelihood = Likelihood.Exact });

        Assert.Equal(1 / (1 + Math.Exp(-response.Effect.Median)), response.Effect.Natural.Median, 1e-15);
        Assert.Empty(response.TippingPoints);
        Assert.False(response.TargetStudies[0].Corrected);
        Assert.Contains("from below", Assert.Single(response.Warnings, warning => warning.Code == WarningCode.PriorBoundsEstimate).Message);
    }

    [Fact]
    public void An_exact_simulation_of_certain_counts_gives_their_analysis()
    {
        var request = TrialReferenceTests.Request("trials: spondylitis, normal approximation");
        request.Likelihood = Likelihood.Exact;
        var expected = Analyze(request).Effect;
        var simulation = new SimulationRequest
        {
            Measure = request.Measure,
            Prior = request.Prior,
            Interval = request.Interval,
            Estimand = request.Estimand,
            Likelihood = request.Likelihood,
            Seed = 1,
            Replicates = 8,
        };
        // At a logit of -40 none of the six patients has the event, as in the request.
        var target = new Population { Effect = -40, Heterogeneity = 0, BinaryTrials = new() { PatientsPerArm = { 6 } } };
        var source = new Population { Observed = new() { Studies = { request.SourceStudies } } };
        simulation.Scenarios.Add(new Scenario { Source = source, Target = target });

        var cell = Assert.Single(Cells(simulation));

        Assert.Equal(expected.Upper - expected.Lower, cell.MeanWidth.Value, 1e-6);
        Assert.Equal(expected.Median + 40, cell.Bias.Value, 1e-6);
    }
}
