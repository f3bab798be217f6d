using MetaBridge.Reports.Drawing;
using MetaBridge.V1;
using static MetaBridge.Reports.Tests.Runs;

namespace MetaBridge.Reports.Tests;

/// <summary>Expected values are those of tests/reference, rounded and taken to the reader's scale by hand.</summary>
public class PriorReportTests
{
    private static Report PriorReport(AnalyzeRequest request) => Report.OfPrior(request, Derive(request)).AssertSound();

    [Fact]
    public void The_headline_is_the_prediction_and_what_that_is_worth() => Assert.EndsWith(
        "has median −48.5, with a 95% interval from −92.0 to −11.5. It is worth 41.9 patients to that study.",
        PriorReport(Reference("Crohn's disease")).Leads().Single());

    [Fact]
    public void The_printed_mixture_has_the_priors_quantiles()
    {
        var rows = PriorReport(Reference("Crohn's disease")).Rows("for a protocol").ConvertAll(row => row.Select(Reading.Number).ToArray());
        double Below(double x) => rows.Sum(row => row[1] * MathNet.Numerics.Distributions.Normal.CDF(row[2], row[3], x));

        Assert.Equal(0.025, Below(-92.016), 0.002);
        Assert.Equal(0.5, Below(-48.549), 0.002);
        Assert.Equal(0.975, Below(-11.477), 0.002);
    }

    [Fact]
    public void The_mixture_is_drawn_over_the_prior()
    {
        var curves = PriorReport(Reference("Crohn's disease")).Svg("prior").Shapes("polyline")
            .Where(line => line.Points().Count > 2).ToList();

        Assert.Equal([Palette.Ink, Palette.Vermilion], curves.Select(curve => (string)curve.Attribute("stroke")));
        Assert.InRange(curves[0].Points().Zip(curves[1].Points(), (prior, fit) => Math.Abs(prior.Y - fit.Y)).Max(), 0.01, 15);
    }
}
