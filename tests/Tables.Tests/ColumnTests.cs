using MetaBridge.V1;
using static MetaBridge.Tables.Tests.Reading;

namespace MetaBridge.Tables.Tests;

public class ColumnTests
{
    [Theory]
    [InlineData("ai,n1i,ci,n2i", "7,23,5,24")]
    [InlineData("ai,bi,ci,di", "7,16,5,19")]
    [InlineData("tpos,tneg,cpos,cneg", "7,16,5,19")]
    [InlineData("ai,bi,ci,di,n1i,n2i,yi,vi", "7,16,5,19,23,24,0.51,0.45")]
    [InlineData("n.c,event.c,n.e,event.e", "24,5,23,7")]
    [InlineData("Intervention events,Intervention N,Placebo events,Placebo N,CI", "7,23,5,24,0.4 to 6")]
    [InlineData("Treatment n/N,Control n/N", "7/23,5/24")]
    [InlineData("treatment,control,ai,n1i,ci,n2i", "aspirin,placebo,7,23,5,24")]
    public void Counts_are_found_by_name(string header, string values) =>
        Assert.Equal(Counts("B", 7, 23, 5, 24), Table(header, values).Request.TargetStudies[0]);

    [Theory]
    [InlineData("treatment_mean,treatment_sd,treatment_total,control_mean,control_sd,control_total")]
    [InlineData("m1i,sd1i,n1i,m2i,sd2i,n2i")]
    [InlineData("mean.e,sd.e,n.e,mean.c,sd.c,n.c")]
    public void Means_are_found_by_name(string header) => Assert.Equal(
        new Means { TreatmentMean = -5, TreatmentSd = 4.7, TreatmentTotal = 13, ControlMean = 0, ControlSd = 3.8, ControlTotal = 14 },
        Table(header, "-5,4.7,13,0,3.8,14", Measure.MeanDifference).Request.TargetStudies[0].Means);

    [Theory]
    [InlineData("treatment_events,treatment_time,control_events,control_time")]
    [InlineData("x1i,t1i,x2i,t2i")]
    [InlineData("event.e,time.e,event.c,time.c")]
    public void Rates_are_found_by_name_and_give_the_rate_ratio(string header)
    {
        var request = Table(header, "3,120.5,0,98").Request;
        Assert.Equal(Measure.RateRatio, request.Measure);
        Assert.Equal(new Rates { TreatmentEvents = 3, TreatmentTime = 120.5, ControlEvents = 0, ControlTime = 98 },
            request.TargetStudies[0].Rates);
    }

    [Theory]
    [InlineData("yi,sei", "-0.5,0.25")]
    [InlineData("yi,vi", "-0.5,0.0625")]
    [InlineData("estimate,variance", "-0.5,0.0625")]
    [InlineData("log(HR),SE²", "-0.5,0.0625")]
    [InlineData("estimate,standard_error", "-0.5,0.25")]
    [InlineData("TE,seTE,lower,upper", "-0.5,0.25,-0.99,-0.01")]
    [InlineData("HR,SE(log HR)", "0.6065306597126334,0.25")]
    public void Estimates_are_found_by_name_and_a_variance_is_not_a_standard_error(string header, string values)
    {
        var estimate = Table(header, values, Measure.HazardRatio).Request.TargetStudies[0].Estimate;
        Assert.Equal(-0.5, estimate.Value, 1e-15);
        Assert.Equal(0.25, estimate.StandardError);
    }

    [Theory]
    [InlineData("estimate,lower,upper", "1,0.5,2", 0)]
    [InlineData("HR,se,conf.low,conf.high", "1,0.35,0.5,2", 0)]
    [InlineData("Hazard ratio,Lower 90% CI,Upper 90% CI", "1,0.5,2", 0.9)]
    [InlineData("HR,LCL,UCL,level", "1,0.5,2,99%", 0.99)]
    [InlineData("yi,ci.lb,ci.ub", "0,-0.6931471805599453,0.6931471805599453", 0)]
    public void Intervals_are_found_by_name(string header, string values, double level)
    {
        var reported = Table(header, values, Measure.HazardRatio).Request.TargetStudies[0].Reported;
        Assert.Equal([1, 0.5, 2, level], [reported.Value, reported.Lower, reported.Upper, reported.Level], (a, b) =>
            Math.Abs(a - b) < 1e-15);
    }

    [Theory]
    [InlineData("RR,lower,upper", "1,0.5,2")]
    [InlineData("measure,yi,vi", "RR,1,1")]
    public void The_file_may_name_its_measure(string header, string values) =>
        Assert.Equal(Measure.RiskRatio, Table(header, values).Request.Measure);

    [Theory]
    [InlineData("yi,vi", "1,1", Measure.Unspecified, "[Measure]")]
    [InlineData("m1i,sd1i,n1i,m2i,sd2i,n2i", "1,1,9,1,1,9", Measure.Unspecified, "md or smd")]
    [InlineData("ai,n1i,ci,n2i", "1,9,1,9", Measure.HazardRatio, "or, rr or rd")]
    [InlineData("OR,lower,upper", "1,0.5,2", Measure.RiskRatio, "holds the odds ratio")]
    [InlineData("measure,yi,vi", "RR,1,1", Measure.OddsRatio, "holds the risk ratio")]
    [InlineData("OR,se", "1,0.5", Measure.OddsRatio, "its own or its logarithm's")]
    [InlineData("estimate,se,lower,upper", "1,0.35,0.5,2", Measure.OddsRatio, "ratios or their logarithms")]
    [InlineData("yi,sd", "1,1", Measure.Generic, "standard_error")]
    [InlineData("ai,n1i,ci", "1,9,1", Measure.OddsRatio, "no column is found for control_total")]
    [InlineData("ai %,n1i,ci %,n2i", "10,90,10,90", Measure.OddsRatio, "no column is found for treatment_events, control_events")]
    [InlineData("ai,n1i,ci,n2i,n.c", "1,9,1,9,8", Measure.OddsRatio, "columns 6 and 7")]
    public void Columns_whose_meaning_is_in_doubt_are_refused(string header, string values, Measure measure, string cause) =>
        Table(header, values, measure).IsRefused("t.csv", cause);

    [Fact]
    public void Estimates_that_could_be_ratios_get_a_warning() =>
        Assert.Contains("could be ratios", Table("estimate,se", "1.2,0.3", Measure.OddsRatio).Warnings);

    [Fact]
    public void The_user_can_name_columns()
    {
        var options =
            Options(columns: ["study=Étude", "population=Âge", "ai=R1", "treatment_total=m1", "control_events=r0", "control_total=N 0"]);
        Assert.Equal(Expected, new Reading($"Étude,Âge,r1,m1,r0,n 0\n{Rows}", options).Request);
    }

    [Fact]
    public void Named_columns_come_before_known_ones()
    {
        var study = Table("ai,n1i,ci,n2i,yi,sei,adjusted,its var", "1,9,1,9,1,1,-2,4", Measure.OddsRatio, "yi=adjusted", "vi=its var")
            .Request.TargetStudies[0];
        Assert.Equal(new Estimate { Value = -2, StandardError = 2 }, study.Estimate);
    }

    [Theory]
    [InlineData("sei=spread", "has no such column")]
    [InlineData("colour=vi", "role=header")]
    [InlineData("vi", "role=header")]
    [InlineData("standard_error=vi", "holds variances")]
    public void A_bad_choice_of_column_is_refused(string choice, string cause) =>
        Table("yi,vi", "1,1", Measure.Generic, choice).IsRefused($"Column {choice}", cause);

    [Fact]
    public void A_row_without_counts_falls_back_on_its_estimate_only_if_the_measure_is_named()
    {
        const string Mixed = "study,group,ai,n1i,ci,n2i,yi,vi\nA,adults,1,9,2,9,NA,NA\nB,children,NA,NA,NA,NA,0.5,4";
        var reading = new Reading(Mixed, Options(Measure.OddsRatio));
        Assert.Equal(Counts("A", 1, 9, 2, 9), reading.Request.SourceStudies[0]);
        Assert.Equal(new Estimate { Value = 0.5, StandardError = 2 }, reading.Request.TargetStudies[0].Estimate);
        Assert.Contains("row 3: odds ratios from logarithms with variances in \"yi\", \"vi\"", reading.Notes);
        new Reading(Mixed).IsRefused("row 3", "[Measure]");
    }

    [Theory]
    [InlineData("trial,author,year", "1,Aronson,1948", "Aronson 1948")]
    [InlineData("studlab,year", "Aronson,1948", "Aronson")]
    [InlineData("\"\"", "Aronson", "Aronson")]
    [InlineData("dose", "5", "row 3")]
    public void Labels_come_from_the_best_column_there_is(string header, string values, string label) =>
        Assert.Equal(label, new Reading($"{header},subgroup,ai,bi,ci,di\n{values},adults,1,2,3,4\n{values},children,4,3,2,1")
            .Request.TargetStudies[0].Label);

    private static Reading Table(string header, string values, Measure measure = default, params string[] columns) =>
        new($"study,group,{header}\nA,adults,{values}\nB,children,{values}", Options(measure, columns));
}
