using MetaBridge.V1;
using static MetaBridge.Tables.Tests.Reading;

namespace MetaBridge.Tables.Tests;

/// <summary>Made-up reviews, in the layouts of RevMan's two exports.</summary>
public class CochraneTests
{
    private const string Web = """
        Analysis group,Analysis number,Analysis name,Subgroup,Applicability,Study,Study year,GIV Mean,GIV SE,Experimental mean,Experimental SD,Experimental cases,Experimental N,Control mean,Control SD,Control cases,Control N,O-E,Variance,Weight,Mean,CI start,CI end,Footnotes
        1,1,Relapse,Adults,SUBGROUP_AND_OVERALL,Ash,2001,0.0,0.68,0.0,0.0,7,23,0.0,0.0,5,24,0.0,0.46,60,1.66,0.44,6.25,
        1,1,Relapse,Children,SUBGROUP_ONLY,Birch,2002,0.0,0.0,0.0,0.0,0,29,0.0,0.0,0,30,0.0,0.0,,,,,
        1,1,Relapse,,OVERALL_ONLY,Birch,2002,0.0,0.0,0.0,0.0,2,60,0.0,0.0,3,61,0.0,0.0,40,0.67,0.11,4.14,
        1,2,Pain,Adults,SUBGROUP_AND_OVERALL,Ash,2001,0.0,0.0,5.0,4.7,0,13,6.5,3.8,0,14,0.0,0.0,0,0,0,0,
        1,2,Pain,Children,SUBGROUP_AND_OVERALL,Birch,2002,0.0,0.0,0.0,1.5,0,30,-1.25,2.5,0,50,0.0,0.0,0,0,0,0,
        1,10,Survival,Adults,SUBGROUP_AND_OVERALL,Ash,2001,0.0,0.25,0.0,0.0,0,40,0.0,0.0,0,40,0.0,0.0,50,1,0.6126,1.6323,
        1,10,Survival,Children,SUBGROUP_AND_OVERALL,Birch,2002,-0.5,0.25,0.0,0.0,0,40,0.0,0.0,0,40,0.0,0.0,50,0.6065,0.3716,0.99,
        2,1,Time to relapse,Adults,SUBGROUP_AND_OVERALL,Ash,2001,0.0,0.0,0.0,0.0,30,90,0.0,0.0,34,90,2.0,16.0,50,1.13,0.69,1.85,
        2,1,Time to relapse,Children,SUBGROUP_AND_OVERALL,Birch,2002,0.0,0.0,0.0,0.0,25,90,0.0,0.0,39,90,-8.0,16.0,50,0.61,0.37,0.99,
        3,1,No subgroups,,SUBGROUP_AND_OVERALL,Ash,2001,0.0,0.0,0.0,0.0,7,23,0.0,0.0,5,24,0.0,0.0,50,1.66,0.44,6.25,
        3,1,No subgroups,,SUBGROUP_AND_OVERALL,Birch,2002,0.0,0.0,0.0,0.0,4,36,0.0,0.0,11,37,0.0,0.0,50,0.3,0.08,1.04,
        """;

    private const string Five = """
        Comparison Number,Outcome Number,Subgroup Number,Name,Data Type,Effect Measure,Events 1,Mean 1,SD 1,Total 1,Events 2,Mean 2,SD 2,Total 2,Effect Estimate,SE,CI Start,CI End,I²(Q),df,Year of study,User defined order
        1,0,0,Drug against placebo,,,,,,,,,,,,,,,,,,
        1,1,0,Relapse,DIC,OR,7,,,52,5,,,54,1.66,,0.44,6.25,0,0,,
        1,1,1,Adults,,,7,,,23,5,,,24,1.66,,0.44,6.25,0,0,,
        1,1,1,Ash,,,7,0,0,23,5,0,0,24,1.66,0.68,0.44,6.25,,,2001,1
        1,1,2,Children,,,0,,,29,0,,,30,0,,0,0,0,0,,
        1,1,2,Birch,,,0,0,0,29,0,0,0,30,0,0,0,0,,,2002,2
        1,2,0,Pain,CON,MD,0,,,43,0,,,64,1,,0.2,1.8,0,1,,
        1,2,1,Adults,,,0,,,13,0,,,14,-1.5,,-4.7,1.7,0,0,,
        1,2,1,Ash,,,0,5,4.7,13,0,6.5,3.8,14,-1.5,1.65,-4.7,1.7,,,2001,3
        1,2,2,Children,,,0,,,30,0,,,50,1.25,,0.4,2.1,0,0,,
        1,2,2,Birch,,,0,0,1.5,30,0,-1.25,2.5,50,1.25,0.45,0.4,2.1,,,2002,4
        1,10,0,Survival,IV,Hazard Ratio,0,,,80,0,,,80,0.78,,0.55,1.1,50,1,,
        1,10,1,Adults,,,0,,,40,0,,,40,1,,0.6126,1.6323,0,0,,
        1,10,1,Ash,,,0,0,0,40,0,0,0,40,1,0.25,0.6126,1.6323,,,2001,5
        1,10,2,Children,,,0,,,40,0,,,40,0.61,,0.3716,0.99,0,0,,
        1,10,2,Birch,,,0,0,0,40,0,0,0,40,0.6065306597126334,0.25,0.3716,0.99,,,2002,6
        3,0,0,Other,,,,,,,,,,,,,,,,,,
        3,1,0,No subgroups,DIC,RR,11,,,59,16,,,61,0.7,,0.4,1.4,70,1,,
        3,1,0,Ash,,,7,0,0,23,5,0,0,24,1.46,0.51,0.54,3.95,,,2001,7
        3,1,0,Birch,,,4,0,0,36,11,0,0,37,0.37,0.53,0.13,1.07,,,2002,8
        """;

    public static TheoryData<string> Exports => [nameof(Web), nameof(Five)];

    [Theory]
    [MemberData(nameof(Exports))]
    public void Counts_come_without_pooled_rows_and_a_subgroup_is_a_population(string export) => Assert.Equal(
        new AnalyzeRequest
        {
            Measure = Measure.OddsRatio,
            SourceStudies = { Counts("Ash", 7, 23, 5, 24) },
            TargetStudies = { Counts("Birch", 0, 29, 0, 30) },
        },
        Read(export, "1.1").Request);

    [Theory]
    [MemberData(nameof(Exports))]
    public void A_mean_of_zero_is_a_mean(string export) => Assert.Equal(
        new Means { TreatmentMean = 0, TreatmentSd = 1.5, TreatmentTotal = 30, ControlMean = -1.25, ControlSd = 2.5, ControlTotal = 50 },
        Read(export, "1.2", Measure.MeanDifference).Request.TargetStudies.Single().Means);

    [Theory]
    [InlineData(nameof(Web), "1.10")]
    [InlineData(nameof(Web), "2.1")]
    [InlineData(nameof(Five), "1.10")]
    public void Inverse_variance_and_log_rank_data_give_logarithms(string export, string analysis)
    {
        var estimate = Read(export, analysis, Measure.HazardRatio).Request.TargetStudies.Single().Estimate;
        Assert.Equal(-0.5, estimate.Value, 1e-15);
        Assert.Equal(0.25, estimate.StandardError);
    }

    [Fact]
    public void Ratios_entered_without_logarithms_are_recognised()
    {
        string unlogged = Web.Replace("2001,0.0,0.25", "2001,1,0.25").Replace("2002,-0.5,", "2002,0.6065306597126334,");
        Assert.Equal(-0.5, new Reading(unlogged, Options(Measure.HazardRatio, analysis: "1.10")).Request.TargetStudies[0].Estimate.Value,
            1e-15);
    }

    [Theory]
    [MemberData(nameof(Exports))]
    public void Ratios_are_not_taken_for_differences(string export) => Read(export, "1.10", Measure.MeanDifference).IsRefused("ratios");

    [Theory]
    [MemberData(nameof(Exports))]
    public void Without_subgroups_a_study_can_be_the_target(string export)
    {
        var request = new Reading(Text(export), Options(Measure.RiskRatio, analysis: "3.1", target: "birch")).Request;
        Assert.Equal([Counts("Ash", 7, 23, 5, 24), Counts("Birch", 4, 36, 11, 37)], [.. request.SourceStudies, .. request.TargetStudies]);
        Read(export, "3.1").IsRefused("No column gives populations", "\"Ash\", \"Birch\"");
    }

    [Theory]
    [InlineData(nameof(Web), null)]
    [InlineData(nameof(Five), null)]
    [InlineData(nameof(Web), "9.9")]
    public void The_analyses_are_listed_until_one_is_chosen(string export, string? analysis)
    {
        string[] lines = Read(export, analysis).Problems;
        Assert.Contains("Analysis 1.1: Relapse", lines);
        Assert.Contains("Analysis 1.10: Survival", lines);
        Assert.DoesNotContain(lines, line => line.Contains("1.0"));
    }

    [Fact]
    public void Only_RevMan_5_says_its_measure()
    {
        Assert.Equal(Measure.MeanDifference, Read(nameof(Five), "1.2").Request.Measure);
        Assert.Equal(Measure.HazardRatio, Read(nameof(Five), "1.10").Request.Measure);
        Read(nameof(Web), "1.2").IsRefused("md or smd. [Measure]");
        Assert.Contains("odds ratios (the default measure)", Read(nameof(Web), "1.1").Notes);
    }

    [Fact]
    public void Rows_that_are_not_studies_are_named()
    {
        Assert.Contains("row 4: \"Birch\" belongs to no subgroup", Read(nameof(Web), "1.1").Warnings);
        Assert.Contains("not studies: row 3, 4, 6", Read(nameof(Five), "1.1").Notes);
    }

    [Fact]
    public void A_study_is_never_taken_for_a_missing_heading() =>
        new Reading(string.Join('\n', Five.Split('\n').Where(line => !line.StartsWith("1,1,1,Adults", StringComparison.Ordinal))),
            Options(analysis: "1.1"))
            .IsRefused("row 4", "headings cannot be told from studies");

    [Fact]
    public void The_export_of_pooled_results_points_to_the_right_one() =>
        new Reading("Analysis group,Analysis number,Analysis name,Experimental cases,Experimental N,Control cases,Control "
            + "N\n1,1,Relapse,7,52,5,54")
            .IsRefused("data-rows.csv");

    private static string Text(string export) => export == nameof(Web) ? Web : Five;

    private static Reading Read(string export, string analysis, Measure measure = default) =>
        new(Text(export), Options(measure, analysis: analysis));
}
