using MetaBridge.V1;
using static MetaBridge.Tables.Tests.Reading;

namespace MetaBridge.Tables.Tests;

public class NumberTests
{
    [Theory]
    [InlineData("0,45", "1", 0.45)]
    [InlineData("−0.45", "1", -0.45)]
    [InlineData("–0,450", "1", -0.45)]
    [InlineData("+.5", "1", 0.5)]
    [InlineData("0·45", "1", 0.45)]
    [InlineData("1,5E-3", "1", 0.0015)]
    [InlineData("1,234.5", "1", 1234.5)]
    [InlineData("1.234,5", "1", 1234.5)]
    [InlineData("-1 234,5", "1", -1234.5)]
    [InlineData("1,234,567", "1", 1234567)]
    [InlineData("1234,567", "1", 1234.567)]
    [InlineData("1,234", "0,5", 1.234)]
    [InlineData("1.234", "0.5", 1.234)]
    [InlineData("1,234", "2,000.5", 1234)]
    [InlineData("1.234", "2.000,5", 1234)]
    public void A_number_is_read_when_the_file_makes_it_certain(string text, string neighbour, double expected) =>
        Assert.Equal(expected, Estimates(text, neighbour).Request.TargetStudies[0].Estimate.Value);

    [Theory]
    [InlineData("1,234", "1")]
    [InlineData("1.234", "1")]
    [InlineData("1,234", "0.5")]
    [InlineData("1.234", "0,5")]
    public void A_number_with_two_readings_is_refused(string text, string neighbour) =>
        Estimates(text, neighbour).IsRefused("t.csv, row 3, column \"yi\"", "1.234 or 1234", "[DecimalMark]");

    [Theory]
    [InlineData(',', 1.234)]
    [InlineData('.', 1234)]
    public void The_user_can_settle_it(char mark, double expected) =>
        Assert.Equal(expected, Estimates("1,234", "1", mark).Request.TargetStudies[0].Estimate.Value);

    [Fact]
    public void A_point_in_a_comma_separated_file_is_a_decimal_mark() => Assert.Equal(
        1.234, new Reading("group,yi,sei\nadults,1,1\nchildren,1.234,1", Options(Measure.Generic)).Request.TargetStudies[0].Estimate.Value);

    [Theory]
    [InlineData("NaN")]
    [InlineData("Infinity")]
    [InlineData("1e999")]
    [InlineData("#DIV/0!")]
    [InlineData("<0.01")]
    [InlineData("12%")]
    [InlineData("1,23,4")]
    [InlineData("1 2")]
    [InlineData("0.5 (0.2)")]
    public void What_is_not_one_finite_number_is_refused(string text) => Estimates(text, "1").IsRefused("row 3, column \"yi\"", text);

    [Theory]
    [InlineData("7.5", "not a whole number")]
    [InlineData("1.234", "1.234 or 1234")]
    [InlineData("2.000", "2.000 or 2000")]
    [InlineData("3000000000", "too large")]
    [InlineData("NA", "missing")]
    [InlineData("", "missing")]
    public void A_bad_count_is_refused(string text, string cause) =>
        new Reading(Clean.Replace(",36,", $",{text},")).IsRefused("row 4, column \"treatment_total\"", cause);

    [Fact]
    public void Round_thousands_are_read_only_beside_plain_counts()
    {
        const string Start = "group;ai;n1i;ci;n2i\nadults;1;";
        Assert.Equal(2000, new Reading($"{Start}30;1;9\nchildren;1;2,000;1;9").Request.TargetStudies[0].Counts.TreatmentTotal);
        Assert.Equal(2, new Reading($"{Start}30,000;1;9\nchildren;1;2,000;1;9").Problems.Length);
    }

    private static Reading Estimates(string target, string source, char? mark = null) =>
        new($"group;yi;sei\nadults;{source};1\nchildren;{target};1", Options(Measure.Generic, mark: mark));
}
