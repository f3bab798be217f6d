using MetaBridge.V1;
using static MetaBridge.Workloads.Tests.Given;

namespace MetaBridge.Workloads.Tests;

public class SensitivityTests
{
    [Theory]
    [InlineData("{'halfNormal': {'scale': 1}}")]
    [InlineData("{'halfCauchy': {'scale': 1}}")]
    [InlineData("{'halfLogistic': {'scale': 1}}")]
    [InlineData("{'exponential': {'scale': 1}}")]
    [InlineData("{'halfStudentT': {'scale': 1, 'degreesOfFreedom': 4}}")]
    [InlineData("{'lomax': {'scale': 1, 'shape': 2}}")]
    [InlineData("{'logNormal': {'logMean': 0, 'logSd': 0.7}}")]
    [InlineData("{'uniform': {'upper': 1}}")]
    public void Every_cell_is_the_analysis_under_its_own_prior(string family)
    {
        var random = new Random(family.Length);
        var analysis =
            Parse<AnalyzeRequest>($"{{'measure': 'MEASURE_ODDS_RATIO', 'prior': {{'heterogeneity': {family}}}, 'success': {{'direction': "
                + $"'DIRECTION_BELOW', 'threshold': 0.4}}}}");
        analysis.SourceStudies.Add(
            Enumerable.Range(0, 6).Select(_ => Estimate(0.2 * random.NextDouble(), 0.1 + 0.1 * random.NextDouble())));
        analysis.TargetStudies.Add(Estimate(1.2, 0.35));
        var request = Parse<SensitivityRequest>(
            "{'effectSds': {'from': 0.01, 'to': 1000, 'count': 6, 'logarithmic': true}, 'heterogeneityScales': {'from': 0.03, 'to': 0.5, "
                + "'count': 2}, " +
            "'modelWeights': [{'completePooling': 1, 'standalone': 1}, {'completePooling': 1, 'effectPooling': 2, 'heterogeneityPooling': "
                + "3}]}");
        request.Analysis = analysis;
        bool sawTwoModes = false;

        foreach (var cell in Cells(request))
        {
            var exact = Analyze(new(analysis) { Prior = cell.Prior });
            static double[] Numbers(Summary s) => [s.Median, s.Mean, s.Sd, s.Lower, s.Upper];
            Assert.Equal(Numbers(exact.Effect), Numbers(cell.Effect), (a, b) => Math.Abs(a - b) <= 1e-7 * exact.Effect.Sd);
            Assert.Equal(exact.Models.Select(model => model.PosteriorProbability), cell.PosteriorProbabilities, (a, b) =>
                Math.Abs(a - b) <= 1e-7);
            Assert.Equal(exact.Success.Probability, cell.Success.Probability, 1e-7);
            Assert.Equal(exact.Effect.ProbabilityAboveNull, cell.Effect.ProbabilityAboveNull, 1e-7);
            sawTwoModes |= exact.Warnings.Any(warning => warning.Code == WarningCode.TwoModes);
        }
        Assert.True(sawTwoModes);
    }

    [Fact]
    public void Cells_are_ordered_by_omitted_study_then_effect_prior_then_heterogeneity_prior_then_weights()
    {
        var request = Parse<SensitivityRequest>(
            "{'leaveOneOut': true, 'effectSds': {'from': 1, 'to': 100, 'count': 3, 'logarithmic': true}, 'heterogeneityScales': {'from': "
                + "0.1, 'to': 0.5, 'count': 3}, " +
            "'poolingProbabilities': {'from': 0, 'to': 1, 'count': 2}}");
        request.Analysis = Transplant;
        var expected =
            from omitted in Transplant.SourceStudies.Concat(Transplant.TargetStudies).Select(study => study.Label).Prepend("")
            from sd in new[] { 1.0, 10, 100 }
            from scale in new[] { 0.1, 0.3, 0.5 }
            from pooling in new[] { 0.0, 1 }
            select (omitted, sd, scale, pooling);

        var cells = Cells(request);

        Assert.Equal(expected, cells.Select(c =>
            (c.OmittedStudy, c.Prior.Effect.Normal.Sd, c.Prior.Heterogeneity.HalfNormal.Scale, c.Prior.ModelWeights.CompletePooling)));
        Assert.Equal(Enumerable.Range(0, cells.Length), cells.Select(cell => cell.Index));
    }

    [Fact]
    public void Leaving_a_study_out_is_the_analysis_without_it_and_a_lone_study_stays()
    {
        var analysis = Migraine;
        analysis.SourceStudies.Clear();
        analysis.SourceStudies.Add(Migraine.SourceStudies[0]);

        var cells = Cells(new SensitivityRequest { Analysis = analysis, LeaveOneOut = true });

        Assert.Equal([null, 1, 2, 3], cells.Select(cell => cell.HasOmittedIndex ? cell.OmittedIndex : (int?)null));
        analysis.TargetStudies.RemoveAt(1);
        Assert.Equal(Analyze(analysis).Effect.Lower, cells[2].Effect.Lower, 1e-8);
    }

    [Fact]
    public void A_long_axis_of_weights_is_cut_into_units_and_any_part_of_a_block_can_be_read()
    {
        var request = new SensitivityRequest
        {
            Analysis = Migraine,
            PoolingProbabilities = new() { From = 0, To = 1, Count = 10_001 },
            EffectSds = new() { From = 4, To = 2, Count = 2 }
        };
        var (plan, cells) = (Plan(request), Cells(request));
        var block = plan.BlockOf(1);

        Assert.Equal(1.402, cells[15_001].Effect.Ratio.Median, 5e-4);
        Assert.Equal(cells[9_990..10_020], plan.Read(plan.Run(block.FirstUnit, Cancel), 9_990, 30).SensitivityCells);
    }
}
