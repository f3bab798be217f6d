using MetaBridge.V1;

namespace MetaBridge.Tables.Tests;

public class SingleArmTests
{
    private static readonly TableOptions SourceOnly = new() { Sides = TableSides.SourceOnly };

    [Theory]
    [InlineData("r,n", "7,23")]
    [InlineData("xi,ni", "7,23")]
    [InlineData("n,event", "23,7")]
    [InlineData("n,N", "7,23")]
    [InlineData("Responders,Sample size", "7,23")]
    [InlineData("n/N (%)", "7/23 (30%)")]
    public void Proportions_are_found_by_name(string header, string values)
    {
        var request = new Reading($"study,{header}\nA,{values}", SourceOnly).Request;
        Assert.Equal(new AnalyzeRequest { Measure = Measure.Proportion, SourceStudies = { Arm("A", 7, 23) } }, request);
    }

    [Theory]
    [InlineData("mi,sdi,ni", "-51,88,16")]
    [InlineData("n,mean,sd", "16,-51,88")]
    [InlineData("mean,se,n", "-51,22,16")]
    [InlineData("Mean (SD),N", "-51 (88),16")]
    public void Means_are_found_by_name(string header, string values) => Assert.Equal(
        new Mean { Mean_ = -51, Sd = 88, Total = 16 },
            new Reading($"study,{header}\nA,{values}", SourceOnly).Request.SourceStudies[0].Mean);

    [Theory]
    [InlineData("xi,ti")]
    [InlineData("event,time")]
    [InlineData("cases,person-years")]
    public void Rates_are_found_by_name(string header) => Assert.Equal(
        new Rate { Events = 3, Time = 120.5 }, new Reading($"study,{header}\nA,3,120.5", SourceOnly).Request.SourceStudies[0].Rate);

    [Theory]
    [InlineData("r,n,time", "1,9,5", Measure.Unspecified, "proportion or rate")]
    [InlineData("estimate,se", "0.3,0.05", Measure.Proportion, "logit proportion")]
    [InlineData("r,n", "1,9", Measure.OddsRatio, "study and arm")]
    [InlineData("mean,n", "1,9", Measure.Mean, "no column is found for sd")]
    public void A_measure_in_doubt_is_refused(string header, string values, Measure measure, string cause) =>
        new Reading($"study,{header}\nA,{values}", new TableOptions { Sides = TableSides.SourceOnly, Measure = measure }).IsRefused(cause);

    [Theory]
    [InlineData("study,arm,r,n\nA,control,2,8\nB,control,1,9\nNew,treatment,7,23\nNew,control,5,24")]
    [InlineData("study,arm,r,n\nA,,2,8\nB,,1,9\nNew,Placebo,5,24\nNew,Zolvex,7,23")]
    [InlineData("study,population,arm,r,n\nNew,new,treatment,7,23\nNew,new,control,5,24\nA,old,control,2,8\nB,old,control,1,9")]
    [InlineData("study,ai,n1i,ci,n2i\nA,,,2,8\nB,,,1,9\nNew,7,23,5,24")]
    public void The_one_trial_with_a_treated_arm_is_the_target(string text) => Assert.Equal(
        new AnalyzeRequest
        {
            Measure = Measure.Proportion,
            SourceStudies = { Arm("A", 2, 8), Arm("B", 1, 9) },
            TargetStudies = { Arm("New", 5, 24) },
            TreatmentArm = new() { Study = Arm("New", 7, 23) },
        },
        new Reading(text, new TableOptions { Measure = text.Contains("n1i") ? Measure.Proportion : default }).Request);

    [Fact]
    public void The_new_control_goes_last_and_earlier_treated_arms_are_left_out_aloud()
    {
        const string Text = "study,population,arm,r,n\nA,old,placebo,2,8\nA,old,drug,4,8\nNew,new,placebo,5,24\nNew,new,Zolvex,7,23\n"
            + "Pilot,new,placebo,1,9";
        var reading = new Reading(Text, Reading.Options(Measure.Proportion, target: "new"));
        Assert.Equal([Arm("A", 2, 8)], reading.Request.SourceStudies);
        Assert.Equal([Arm("Pilot", 1, 9), Arm("New", 5, 24)], reading.Request.TargetStudies);
        Assert.Contains("treated arms are left out: row 3", reading.Warnings);
        Assert.Equal(new Description { Source = "old", Target = "new", Treatment = "Zolvex", Control = "placebo" },
            reading.Table.Description);
        Assert.Equal("t.csv, row 5, column \"n\"", reading.Table.Locate("treatment_arm.study.proportion.total", "bad").Place);
        new Reading($"{Text}\nPilot,new,drug,3,9", Reading.Options(Measure.Proportion, target: "new")).IsRefused("row 7", "takes one");
    }

    [Fact]
    public void Arms_that_are_not_marked_do_not_pass_for_studies() =>
        new Reading("study,Gruppe,r,n\nA,V,2,8\nA,K,1,9", SourceOnly).IsRefused("row 3", "arms to compare");

    [Fact]
    public void A_prior_for_two_arms_needs_its_measure() =>
        new Reading("study,arm,r,n\nNew,treatment,7,23\nNew,control,5,24", new TableOptions { Sides = TableSides.TargetOnly })
            .IsRefused("control arm alone", "[Measure]");

    [Fact]
    public void Arms_of_no_study_do_not_pass_for_single_arms() =>
        new Reading("arm,r,n\ndrug,2,8\nplacebo,1,9", SourceOnly).IsRefused("which study");

    [Fact]
    public void A_table_may_be_all_source_and_tells_each_studys_population()
    {
        var reading = new Reading(Reading.Clean.Replace("adults,113", "Adults,113"), SourceOnly);
        Assert.Equal(3, reading.Request.SourceStudies.Count);
        Assert.Equal(["adults", "adults", "children"], reading.Table.SourcePopulations);
        Assert.Equal("adults and children", reading.Table.Description.Source);
    }

    [Fact]
    public void A_table_may_be_all_target_unless_it_has_several_populations()
    {
        var options = new TableOptions { Sides = TableSides.TargetOnly };
        Assert.Equal([Arm("A", 2, 8), Arm("B", 1, 9)], new Reading("study,r,n\nA,2,8\nB,1,9", options).Request.TargetStudies);
        new Reading(Reading.Clean, options).IsRefused("[Target]");
        var request = new Reading(Reading.Clean, new TableOptions { Sides = TableSides.TargetOnly, Targets = ["children"] }).Request;
        Assert.Equal(Reading.Expected.TargetStudies, request.TargetStudies);
        Assert.Empty(request.SourceStudies);
    }

    private static Study Arm(string label, int events, int total) =>
        new() { Label = label, Proportion = new() { Events = events, Total = total } };
}
