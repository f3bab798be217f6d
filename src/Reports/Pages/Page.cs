using System.Xml.Linq;
using MetaBridge.Reports.Drawing;
using static MetaBridge.Reports.Pages.Html;

namespace MetaBridge.Reports.Pages;

/// <summary>A report under construction, from top to bottom. It numbers its figures and tables.</summary>
/// <param name="title">The kind of report.</param>
/// <param name="subtitle">What it is about.</param>
/// <param name="isPartial">Whether cells are missing. The title, each printed page and each figure then say so.</param>
internal sealed class Page(string title, string subtitle, bool isPartial = false)
{
    private const string Partial = "Partial results: the job did not finish.";

    private readonly List<XElement> blocks = [];
    private readonly List<Figure> figures = [];
    private int tables;

    public IReadOnlyList<Figure> Figures => figures;

    public void Heading(string text) => blocks.Add(Tag("h2", text));

    public void Subheading(string text) => blocks.Add(Tag("h3", text));

    public void Lead(string text) => blocks.Add(Tag("p", Class("lead"), text));

    /// <summary>Joins the sentences that are not null. With none, it adds nothing.</summary>
    public void Paragraph(params IEnumerable<string?> sentences)
    {
        if (string.Join(' ', sentences.OfType<string>()) is { Length: > 0 } text)
            blocks.Add(Tag("p", text));
    }

    public void Notice(string heading, IEnumerable<string> items) =>
        blocks.Add(Tag("div", Class("notice"), Tag("p", Tag("strong", heading)), Tag("ul", items.Select(item => Tag("li", item)))));

    public void Facts(IEnumerable<(string Term, string? Value)> facts) =>
        blocks.Add(
            Tag("dl", facts.Where(fact => fact.Value is not null).Select(fact => new[] { Tag("dt", fact.Term), Tag("dd", fact.Value) })));

    public void Listing(string text) => blocks.Add(Tag("pre", text));

    public void Add(Table table, string caption) => blocks.Add(table.ToHtml(Tag("strong", $"Table {++tables}. "), caption));

    public void Add(string name, Canvas figure, string caption) => Add(name, figure, [figure], caption);

    /// <summary>The file holds the whole plot, and the page its printable parts.</summary>
    public void Add(string name, ForestPlot plot, string caption) => Add(name, plot.Whole(), plot.Parts(), caption);

    public string ToHtml()
    {
        using var style = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream("report.css")!);
        var heading = isPartial ? $"{title} (partial)" : title;
        XElement[] body = [Tag("h1", heading), Tag("p", Class("subtitle"), subtitle), .. blocks];
        return $$"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            {{Tag("title", $"MetaBridge: {heading}")}}
            <style>
            {{style.ReadToEnd()}}@page { @bottom-left { content: "MetaBridge: {{heading}}"; } }
            </style>
            </head>
            <body>
            {{string.Join('\n', body.Select(block => block.ToString(SaveOptions.DisableFormatting)))}}
            </body>
            </html>

            """;
    }

    private void Add(string name, Canvas whole, List<Canvas> parts, string caption)
    {
        foreach (var canvas in parts.Append(whole).Distinct().Where(_ => isPartial))
            canvas.Footnote(Partial, Font.Bold with { Colour = Palette.Vermilion });

        var unique = name;
        for (var copy = 2; figures.Any(figure => figure.Name == unique); copy++)
            unique = $"{name}-{copy}";
        figures.Add(new(unique, whole.ToSvg() + "\n"));

        foreach (var (index, part) in parts.Index())
        {
            var number = parts.Count > 1 ? $"Figure {figures.Count}, part {index + 1} of {parts.Count}. " : $"Figure {figures.Count}. ";
            blocks.Add(Tag("figure", part.ToSvg(), Tag("figcaption", Tag("strong", number), index == 0 ? caption : null)));
        }
    }
}
