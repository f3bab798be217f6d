using MetaBridge.V1;
using static MetaBridge.Workloads.Tests.Given;

namespace MetaBridge.Workloads.Tests;

public class RefusalTests
{
    private const string Errors = "'uniformErrors': {'studies': 3, 'lower': 0.2, 'upper': 1}", Truth = "'effect': 0, 'heterogeneity': 0.2";

    [Theory]
    [InlineData("ODDS_RATIO", "'counts': {'treatmentEvents': 9, 'treatmentTotal': 8, 'controlEvents': 0, 'controlTotal': 0}",
        "counts.treatment_events counts.control_total")]
    [InlineData("ODDS_RATIO", "'counts': {'treatmentTotal': 8, 'controlEvents': -1, 'controlTotal': 8}",
        "counts.treatment_events counts.control_events")]
    [InlineData("HAZARD_RATIO", "'counts': {'treatmentEvents': 1, 'treatmentTotal': 8, 'controlEvents': 1, 'controlTotal': 8}", "counts")]
    [InlineData("ODDS_RATIO", "'estimate': {'value': 'NaN', 'standardError': 0}", "estimate.value estimate.standard_error")]
    [InlineData("ODDS_RATIO", "'estimate': {'standardError': 'Infinity'}", "estimate.value estimate.standard_error")]
    [InlineData("STANDARDIZED_MEAN_DIFFERENCE",
        "'means': {'treatmentMean': 1, 'treatmentTotal': 9, 'controlMean': 0, 'controlSd': 1, 'controlTotal': 1}",
        "means.treatment_sd means.control_total")]
    [InlineData(
        "RATE_RATIO", "'rates': {'treatmentEvents': 1, 'treatmentTime': 0, 'controlTime': 3}", "rates.treatment_time rates.control_events")]
    [InlineData("RISK_RATIO", "'reported': {'value': 3, 'lower': 0.5, 'upper': 2}", "reported.value")]
    [InlineData("RISK_RATIO", "'reported': {'value': 1, 'lower': 0, 'upper': 2, 'level': 95}", "reported.lower reported.level")]
    [InlineData("RISK_RATIO", "'reported': {'value': 1, 'lower': 1, 'upper': 1}", "reported.upper")]
    public void A_bad_study_is_named_with_each_bad_field(string measure, string study, string fields)
    {
        var request = Parse<AnalyzeRequest>($"{{'measure': 'MEASURE_{measure}', 'targetStudies': [{{'label': 'Smith', {study}}}]}}");
        request.SourceStudies.Add(Estimate(0, 1));

        var refusal = AssertRefused(() =>
            AnalysisPlan.Create(request, Limits.Default), fields.Split(' ').Select(field => $"target_studies[0].{field}"));

        Assert.All(refusal.Errors, error => Assert.Contains("Smith", error.Description));
    }

    [Theory]
    [InlineData("'prior': {'modelWeights': {}}", "prior.model_weights")]
    [InlineData("'prior': {'modelWeights': {'standalone': -1}, 'effect': {}, 'heterogeneity': {}}",
        "prior.model_weights.standalone prior.effect prior.heterogeneity")]
    [InlineData(
        "'prior': {'effect': {'normalMixture': {'components': [{'weight': 0, 'sd': 1}]}}}", "prior.effect.normal_mixture.components")]
    [InlineData("'prior': {'heterogeneity': {'lomax': {'scale': -1}}}", "prior.heterogeneity.lomax.scale prior.heterogeneity.lomax.shape")]
    [InlineData("'interval': {'level': 0}, 'success': {'probability': 1}, 'unitSd': 0",
        "interval.level success.direction success.probability unit_sd")]
    [InlineData("'measure': 'MEASURE_RISK_DIFFERENCE'", "prior.effect prior.heterogeneity")]
    [InlineData("'measure': 99", "measure")]
    [InlineData("'targetStudies': [{}]", "target_studies[3]")]
    [InlineData("'sourceStudies': [{'estimate': {'value': 0, 'standardError': 1}}]", "measure")]
    public void Bad_settings_are_all_named(string settings, string fields)
    {
        var request = Migraine;
        request.MergeFrom(Parse<AnalyzeRequest>($"{{{settings}}}"));

        AssertRefused(() => AnalysisPlan.Create(request, Limits.Default), fields.Split(' '));
    }

    [Fact]
    public void Each_side_needs_a_study() =>
        AssertRefused(() => AnalysisPlan.Create(new(), Limits.Default), ["source_studies", "target_studies"]);

    [Theory]
    [InlineData("'effectSds': {'from': 0, 'to': 1, 'count': 0}", "effect_sds.from effect_sds.count")]
    [InlineData("'poolingProbabilities': {'from': 0, 'to': 2, 'count': 3, 'logarithmic': true}",
        "pooling_probabilities.from pooling_probabilities.to")]
    [InlineData("'poolingProbabilities': {'from': 0, 'to': 1, 'count': 1}, 'modelWeights': [{}]",
        "pooling_probabilities.count model_weights[0] pooling_probabilities")]
    public void A_bad_axis_is_named(string axes, string fields) =>
        AssertRefused(
            () => Plan(new SensitivityRequest(Parse<SensitivityRequest>($"{{{axes}}}")) { Analysis = Migraine }), fields.Split(' '));

    [Theory]
    [InlineData($"'source': {{{Errors}}}", "source.heterogeneity source.effect target")]
    [InlineData($"'source': {{{Truth}}}, 'target': {{{Truth}, 'fixedErrors': {{'standardErrors': [0, 1, -1]}}}}",
        "source target.fixed_errors.standard_errors[0] target.fixed_errors.standard_errors[2]")]
    [InlineData($"'source': {{{Truth}, 'uniformErrors': {{'lower': 1, 'upper': 0.5}}}}, 'target': {{{Truth}, {Errors}}}",
        "source.uniform_errors.studies source.uniform_errors.upper")]
    [InlineData(
        $"'source': {{{Truth}, {Errors}}}, 'target': {{'observed': {{'studies': [{{'estimate': {{'value': 0, 'standardError': 1}}}}]}}}}",
        "target.observed")]
    [InlineData(
        $"'source': {{{Truth}, {Errors}}}, 'target': {{'effect': 1, 'heterogeneity': 0, 'binaryTrials': {{'controlRisk': 0.5, "
        + $"'patientsPerArm': [9]}}}}", "target.binary_trials.control_risk")]
    [InlineData(
        $"'source': {{{Truth}, {Errors}}}, 'target': {{{Truth}, 'binaryTrials': {{'controlRisk': 0.1, 'patientsPerArm': [9, 9], "
        + "'controlPatients': [5]}}, 'observedTargetStudies': [{'estimate': {'value': 0, 'standardError': -1}}]",
        "target.binary_trials.control_patients observed_target_studies[0].estimate.standard_error")]
    public void A_bad_scenario_is_named(string scenario, string fields) => AssertRefused(
        () => Plan(Parse<SimulationRequest>($"{{'measure': 'MEASURE_RISK_RATIO', 'scenarios': [{{{scenario}}}]}}")),
            fields.Split(' ').Select(field => $"scenarios[0].{field}"));

    [Theory]
    [InlineData("'measure': 'MEASURE_ODDS_RATIO', 'estimand': 'ESTIMAND_CONTRAST'", "estimand")]
    [InlineData("'measure': 'MEASURE_ODDS_RATIO', 'sourcePrior': {'normal': {'sd': 0}}",
        "source_prior.normal.sd prior.heterogeneity scenarios[0].source")]
    [InlineData("'measure': 'MEASURE_PROPORTION'", "scenarios[0].target.binary_trials.control_risk")]
    public void A_setting_that_does_not_suit_a_simulation_is_named(string settings, string fields) => AssertRefused(
        () => Plan(Parse<SimulationRequest>(
            $"{{{settings}, 'scenarios': [{{'source': {{{Truth}, {Errors}}}, "
            + $"'target': {{{Truth}, 'binaryTrials': {{'controlRisk': 0.1, 'patientsPerArm': [9]}}}}}}]}}")),
        fields.Split(' '));

    [Fact]
    public void A_request_past_a_limit_is_refused_with_the_limit()
    {
        var axis = new V1.Range { From = 0.1, To = 1, Count = int.MaxValue };
        var simulation = File<SimulationRequest>("examples/paper-simulation.json");
        (Action Plan, string Limit)[] requests =
        [
            (() => AnalysisPlan.Create(Migraine, new() { Studies = 22 }), "22"),
            (() => Plan(new SensitivityRequest { Analysis = Migraine, EffectSds = axis, HeterogeneityScales = axis,
                PoolingProbabilities = axis }), "10,000,000"),
            (() => Plan(new SimulationRequest(simulation) { Replicates = 1_250_000_001 }), "10,000,000,000"),
            (() => Plan(new SimulationRequest(simulation) { TargetEffects = axis }), "10,000,000"),
        ];

        Assert.All(requests, request =>
        {
            var refusal = Assert.Throws<InvalidRequestException>(request.Plan);
            Assert.Equal("LIMIT_EXCEEDED", refusal.Reason);
            Assert.EndsWith($"past the limit of {request.Limit}", refusal.Message);
        });
        Assert.Equal(88, Plan(new SimulationRequest(simulation) { Replicates = 1_250_000_000 }).Cells);
    }

    private static InvalidRequestException AssertRefused(Action plan, IEnumerable<string> fields)
    {
        var refusal = Assert.Throws<InvalidRequestException>(plan);
        Assert.Equal(fields, refusal.Errors.Select(error => error.Field));
        return refusal;
    }
}
