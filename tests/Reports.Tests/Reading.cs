using System.Globalization;
using System.Xml.Linq;
using AngleSharp.Dom;
using AngleSharp.Html.Parser;

namespace MetaBridge.Reports.Tests;

/// <summary>Reads a report back as a browser or an SVG viewer would.</summary>
internal static class Reading
{
    public static IDocument Document(this Report report) => new HtmlParser().ParseDocument(report.Html);

    public static string Text(this Report report) => report.Document().Body.TextContent;

    public static List<string> Leads(this Report report) =>
        [.. report.Document().QuerySelectorAll(".lead").Select(lead => lead.TextContent)];

    public static XElement Svg(this Report report, string name) => XElement.Parse(report.Figures.Single(figure => figure.Name == name).Svg);

    public static IEnumerable<XElement> Shapes(this XElement svg, string name) => svg.Descendants(svg.Name.Namespace + name);

    public static List<string> Texts(this XElement svg) => [.. svg.Shapes("text").Select(text => text.Value)];

    public static List<(double X, double Y)> Points(this XElement shape) =>
        [.. ((string)shape.Attribute("points")).Split(' ').Select(point => point.Split(',')).Select(xy => (Number(xy[0]), Number(xy[1])))];

    /// <summary>The body rows of the first table whose caption has the given words.</summary>
    public static List<string[]> Rows(this Report report, string caption) =>
    [
        .. report.Document().QuerySelectorAll("table").First(table => table.QuerySelector("caption").TextContent.Contains(caption))
            .QuerySelectorAll("tbody tr").Select(row => row.Children.Select(cell => cell.TextContent).ToArray()),
    ];

    public static double Number(string text) => double.Parse(text.Replace('−', '-'), CultureInfo.InvariantCulture);

    /// <summary>What holds of every report: nothing to fetch or run, no failed arithmetic, and nothing drawn off its figure.</summary>
    public static Report AssertSound(this Report report)
    {
        Assert.Empty(
            report.Document().QuerySelectorAll("script, link, img, iframe, object, a, foreignObject, [src], [href], [onload], [onerror]"));
        Assert.Empty(report.Document().QuerySelectorAll("[style], svg style, svg [id]"));
        Assert.DoesNotMatch(@"NaN|Infinity|∞|url\(|@import", report.Html);
        Assert.Distinct(report.Figures.Select(figure => figure.Name));
        foreach (var figure in report.Figures)
        {
            Assert.Matches("^[a-z0-9-]+$", figure.Name);
            var svg = XElement.Parse(figure.Svg);
            var points = svg.Shapes("polyline").Concat(svg.Shapes("polygon")).SelectMany(Points)
                .Concat(svg.Shapes("text").Select(text => (X: (double)text.Attribute("x"), Y: (double)text.Attribute("y"))));
            Assert.All(points, point =>
            {
                Assert.InRange(point.X, 0, (double)svg.Attribute("width"));
                Assert.InRange(point.Y, 0, (double)svg.Attribute("height"));
            });
        }
        return report;
    }
}
