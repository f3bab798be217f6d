using MetaBridge.App;
using MetaBridge.Cli.Output;
using MetaBridge.V1;

namespace MetaBridge.Cli.Tests;

public class OutputTests
{
    [Theory]
    [InlineData("Ho (2012)", "Ho (2012)")]
    [InlineData("12", "12")]
    [InlineData("10+3 S1", "10+3 S1")]
    [InlineData("Kato, \"1\"", "\"Kato, \"\"1\"\"\"")]
    [InlineData("=1+1", "'=1+1")]
    [InlineData(" @SUM(A1)", "' @SUM(A1)")]
    [InlineData("\t-A1", "' -A1")]
    [InlineData("a;+A1", "\"a;'+A1\"")]
    [InlineData("1-2", "'1-2")]
    [InlineData("007", "'007")]
    [InlineData("2E5", "'2E5")]
    [InlineData("May 2004", "'May 2004")]
    public void A_label_stays_text_in_a_spreadsheet(string label, string field) => Assert.Equal(field, Csv.Text(label));

    [Theory]
    [InlineData("half-normal:0.5")]
    [InlineData("half-cauchy:0.123456789")]
    [InlineData("half-logistic:1")]
    [InlineData("exponential:2")]
    [InlineData("half-student-t:0.5,3")]
    [InlineData("lomax:0.5,2")]
    [InlineData("log-normal:-1.5,0.8")]
    [InlineData("uniform:4")]
    public void A_prior_is_printed_as_its_option_takes_it(string text) =>
        Assert.Equal(text, PriorText.Of(ShortForms.HeterogeneityPrior(text), exact: true));

    [Theory]
    [InlineData(0.338, 0.003, 0.875, "0.338 [0.003, 0.875]")]
    [InlineData(-1523.44, -2101.2, -988.6, "-1520 [-2100, -990]")]
    [InlineData(2.5e-5, 1.1e-5, 4.2e-5, "25.0e-6 [11.0e-6, 42.0e-6]")]
    [InlineData(2.5e-12, 1.1e-12, 4.2e-12, "2.50e-12 [1.10e-12, 4.20e-12]")]
    [InlineData(0.338, 0.0002, 0.875, "0.338 [0.0002, 0.875]")]
    public void Rounding_suits_the_unit(double median, double lower, double upper, string text) =>
        Assert.Equal(text, Figures.Estimate(new Summary { Median = median, Lower = lower, Upper = upper }));

    [Fact]
    public void An_interval_that_excludes_one_is_not_rounded_to_one() => Assert.Equal(
        "1.402 [1.0002, 2.399]",
        Figures.Estimate(new Summary { Median = Math.Log(1.402), Lower = Math.Log(1.0002), Upper = Math.Log(2.399) }, Measure.OddsRatio));

    [Fact]
    public void Extremes_are_not_rounded_to_certainty() => Assert.Equal(
        ["<0.001", ">0.999", "0.9749", "1/1.97e434"],
        [Figures.Probability(1e-9), Figures.Probability(1 - 1e-9), Figures.Probability(0.9749, 0.975), Figures.BayesFactor(-1000)]);

    [Fact]
    public void Wide_letters_keep_columns_aligned() =>
        Assert.Equal("山田  1\ne\u0301😀   2", new TextTable("lr").Add("山田", "1").Add("e\u0301😀", "2").ToString());
}
