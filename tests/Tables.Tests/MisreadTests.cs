using MetaBridge.V1;
using static MetaBridge.Tables.Tests.Reading;

namespace MetaBridge.Tables.Tests;

/// <summary>Tables that would give a wrong result without a word, if they were read as they stand.</summary>
public class MisreadTests
{
    private const string Ratios = "study,population,HR,lower,upper\nA,adults,0.8,0.64,1\nB,adults,0.7,0.5,0.98\nC,children,1,0.5,2\n";
    private const string Arms = "study,population,ai,n1i,ci,n2i";

    [Theory]
    [InlineData("treat1,treat2", "Placebo")]
    [InlineData("Arm A,Arm B", "usual care")]
    [InlineData("Intervention,Comparator", "Matching placebo")]
    [InlineData("Group 1,Group 2", "Control")]
    [InlineData("Medikament 1,Medikament 2", "sham")]
    public void A_control_that_comes_first_is_refused_until_it_is_named(string columns, string control)
    {
        string text = $"{Arms},{columns}\nA,adults,2,8,1,9,Zolvex,{control}\nB,children,5,24,7,23,{control},Zolvex";
        new Reading(text).IsRefused("row 3", control, "[ControlArm]");
        var reading = new Reading(text, new TableOptions { Targets = ["children"], ControlArms = [control] });
        Assert.Equal([Counts("A", 2, 8, 1, 9), Counts("B", 7, 23, 5, 24)],
            [.. reading.Request.SourceStudies, .. reading.Request.TargetStudies]);
        Assert.Equal("Zolvex", reading.Table.Description.Treatment);
        Assert.Equal("ai", reading.Table.Locate("target_studies[0].counts.control_events", "bad").Column);
    }

    [Fact]
    public void An_estimate_is_reversed_with_its_arms()
    {
        var options = new TableOptions { Targets = ["children"], ControlArms = ["Aspirin"], Measure = Measure.OddsRatio };
        var request = new Reading("studlab,group,treat1,treat2,TE,seTE,OR,lower,upper\nA,adults,Aspirin,Zolvex,0.5,0.2,,,\n"
            + "B,children,Aspirin,Zolvex,,,2,1,4", options).Request;
        Assert.Equal(new Estimate { Value = -0.5, StandardError = 0.2 }, request.SourceStudies[0].Estimate);
        Assert.Equal(new Reported { Value = 0.5, Lower = 0.25, Upper = 1 }, request.TargetStudies[0].Reported);
    }

    [Theory]
    [InlineData($"{Arms},t1,t2\nA,adults,2,8,1,9,Zolvex,Aspirin\nB,children,5,24,7,23,Aspirin,Zolvex", "the other way round")]
    [InlineData($"{Arms},comparison\nA,adults,2,8,1,9,Zolvex vs placebo\nB,children,5,24,7,23,Placebo vs. Zolvex", "first arm is")]
    [InlineData(",,Placebo,,Zolvex,\nstudy,group,events1,n1,events2,n2\nA,adults,2,8,1,9\nB,children,5,24,7,23",
        "first arm is \"Placebo\"")]
    [InlineData(",,Aspirin,,Zolvex,\nstudy,group,events,n,events,n\nA,adults,2,8,1,9\nB,children,5,24,7,23", "Aspirin or Zolvex")]
    public void Arms_in_doubt_ask_for_the_control(string text, string cause)
    {
        string[] problems = new Reading(text).Problems;
        Assert.NotEmpty(problems);
        Assert.All(problems, problem => Assert.Contains(cause, problem));
        Assert.Equal(Counts("B", 7, 23, 5, 24),
            new Reading(text, new TableOptions { Targets = ["children"], ControlArms = ["aspirin", "placebo"] }).Request.TargetStudies[0]);
    }

    [Theory]
    [InlineData("Pooled estimate (random effects)")]
    [InlineData("RE Model for Subgroup")]
    [InlineData("D+L Overall")]
    [InlineData("Fixed-effect")]
    [InlineData("All adults")]
    [InlineData("Adults")]
    [InlineData("Random effects model (2011 update)")]
    [InlineData("Adults (pooled)")]
    [InlineData("Meta-analysis")]
    [InlineData("")]
    public void A_pooled_result_is_refused(string label) =>
        new Reading($"{Ratios}{label},adults,0.77,0.64,0.92").IsRefused("row 5", "elete the row");

    [Theory]
    [InlineData("Pooled analysis 2019")]
    [InlineData("COMBINE-AF")]
    [InlineData("ALL-HEART")]
    public void A_study_may_be_named_like_a_pooled_result(string label) =>
        Assert.Equal(label, new Reading($"{Ratios}{label},adults,0.77,0.64,0.92").Request.SourceStudies[2].Label);

    [Fact]
    public void A_sum_is_found_by_its_numbers()
    {
        Assert.Equal(Expected, new Reading($"{Header}\n,adults,120,1249,51,98\n{Rows}").Request);
        new Reading($"{Clean}Both,adults,120,1249,51,98").IsRefused("row 5", "sum of other rows");
        Assert.Contains("sums of other rows", new Reading($"{Clean}Kato 2020,adults,120,1249,51,98").Warnings);
    }

    [Theory]
    [InlineData("measure", "OR", "Cohen's d", "Cohen's d")]
    [InlineData("Effect type", "OR", "HR", "\"HR\" is not the measure of row 2")]
    [InlineData("metric", "OR", "aHR", "aHR")]
    [InlineData("measure", "aOR", "aHR", "aHR")]
    [InlineData("measure", "aOR", "logOR", "logOR")]
    public void An_estimate_of_another_measure_is_refused(string column, string first, string second, string cause) => new Reading(
        $"study,group,{column},estimate,lower,upper\nA,adults,{first},1,0.5,2\nB,children,{second},1,0.5,2", Options(Measure.OddsRatio))
        .IsRefused("row 3", cause);

    [Theory]
    [InlineData("events3,n3", "3,9")]
    [InlineData("x3i,n3i", "3,9")]
    [InlineData("High dose events,High dose N", "3,9")]
    [InlineData("Treatment 2 events,Treatment 2 total", "3,9")]
    public void A_third_arm_is_refused_until_it_is_set_aside(string columns, string values)
    {
        string text = $"{Arms},{columns}\nA,adults,2,8,1,9,,\nB,children,7,23,5,24,{values}";
        string column = columns.Split(',')[0];
        new Reading(text).IsRefused("row 3", $"ignore={column}");
        Assert.Equal(Counts("B", 7, 23, 5, 24), new Reading(text, Options(columns: [$"ignore={column}"])).Request.TargetStudies[0]);
    }

    [Theory]
    [InlineData("-999,3,9", true)]
    [InlineData("-99.0,3,9", true)]
    [InlineData("9999,3,9", true)]
    [InlineData("10,99,9", true)]
    [InlineData("10,3,-9", true)]
    [InlineData("-9,3,99", false)]
    [InlineData("-999e0,3,9", false)]
    public void A_code_for_a_missing_value_is_refused(string arm, bool refused)
    {
        var reading = new Reading($"study,group,m1i,sd1i,n1i,m2i,sd2i,n2i\nA,adults,11,3,1,9.5,3,1\nB,children,{arm},8,5,1",
            Options(Measure.MeanDifference));
        Assert.Equal(refused, reading.Problems.Any(problem => problem.Contains("code for a missing value")));
    }

    [Theory]
    [InlineData("Alder 2011a", "Alder 2011b")]
    [InlineData("ARIA (low dose)", "ARIA (high dose)")]
    [InlineData("Alder low dose", "Alder high dose")]
    public void A_shared_control_arm_gets_a_warning(string first, string second) => Assert.Contains(
        $"\"{second}\" has the same control arm as row 5",
        new Reading($"{Clean}{first},adults,30,100,20,100\n{second},adults,36,101,20,100").Warnings);

    [Theory]
    [InlineData("Endpoint", "death", "relapse", 25)]
    [InlineData("Follow-up (months)", "6", "12", 25)]
    [InlineData("time", "6", "12", 25)]
    [InlineData("Zielgröße", "Tod", "Rückfall", 24)]
    public void Results_of_the_same_patients_are_refused_until_rows_are_chosen(string column, string first, string second, int total)
    {
        string text = $"{Arms},{column}\nA,adults,2,8,1,9,{first}\nB,children,7,23,5,24,{first}\nB,children,1,23,2,{total},{second}";
        new Reading(text).IsRefused("row 4", $"{column}={first} or {column}={second}. [Where]");
        foreach (string condition in (string[])[$"{column}={first}", $"{column}!={second}"])
        {
            var reading = new Reading(text, new TableOptions { Targets = ["children"], Where = [condition] });
            Assert.Equal([Counts("B", 7, 23, 5, 24)], reading.Request.TargetStudies);
            Assert.Equal(column == "Endpoint" ? "death" : "", reading.Table.Description.Endpoint);
        }
    }

    [Fact]
    public void Two_cohorts_of_one_paper_get_a_warning_and_two_years_none()
    {
        Assert.Contains("only if no patient is in both", new Reading($"{Clean}Spada,children,5,30,9,31").Warnings);
        Assert.Empty(new Reading($"{Arms},year\nA,adults,2,8,1,9,1990\nA,adults,3,8,2,9,1995\nB,children,7,23,5,24,1990").Warnings);
    }

    [Theory]
    [InlineData("outcome", "death", "relapse")]
    [InlineData("exclude", "", "x")]
    public void A_column_that_sets_rows_apart_gets_a_warning(string column, string first, string second) =>
        Assert.Contains("all read alike",
            new Reading($"{Arms},{column}\nA,adults,2,8,1,9,{first}\nB,children,7,23,5,24,{second}").Warnings);

    [Theory]
    [InlineData("colour=red", "no such column")]
    [InlineData("population=infants", "\"adults\", \"children\"")]
    [InlineData("population", "header=value")]
    public void A_bad_condition_is_refused(string condition, string cause) =>
        new Reading(Clean, new TableOptions { Targets = ["children"], Where = [condition] }).IsRefused($"Where {condition}", cause);

    [Theory]
    [InlineData("HR,Lower 90% CI,Upper 95% CI", "1,0.5,2", Measure.HazardRatio, "90% and as 95%")]
    [InlineData("HR,lower,upper,alpha", "1,0.5,2,0.1", Measure.HazardRatio, "level")]
    [InlineData("TE,lower,upper", "1.5,1.1,2.05", Measure.HazardRatio, "those of ratios")]
    [InlineData("Events,Total,Events,Total", "1,9,1,9", Measure.OddsRatio, "stands twice")]
    [InlineData("Events,Total,Events,Total", "1,9,1,9", Measure.Unspecified, "stands twice")]
    [InlineData("events,n,events_ref,n_ref", "1,9,1,9", Measure.Unspecified, "columns are")]
    [InlineData("n.e,n.c,score.e,score.c", "9,9,1,1", Measure.StandardizedMeanDifference, "treatment_mean, treatment_sd, control_mean")]
    [InlineData("Crude OR (95% CI),Adjusted OR (95% CI)", "1 (0.5-2),2 (1-4)", Measure.OddsRatio, "ignore=Crude OR")]
    public void A_table_in_doubt_is_refused_with_its_cause(string header, string values, Measure measure, string cause)
    {
        string[] problems = new Reading($"study,group,{header}\nA,adults,{values}\nB,children,{values}", Options(measure)).Problems;
        Assert.NotEmpty(problems);
        Assert.All(problems, problem => Assert.Contains(cause, problem));
    }

    [Fact]
    public void A_standard_error_that_does_not_fit_its_interval_gets_a_warning() => Assert.Contains("does not fit the interval",
        new Reading("study,group,MD,SE,lower,upper\nA,adults,2,0.8,0.43,3.57\nB,children,2,4,0.43,3.57").Warnings);
}
