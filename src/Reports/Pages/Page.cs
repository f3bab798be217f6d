using System.Globalization;
using System.Xml.Linq;
using MetaBridge.Reports.Drawing;
using MetaBridge.V1;
using MetaBridge.Wording;
using static MetaBridge.Reports.Pages.Html;

namespace MetaBridge.Reports.Pages;

/// <summary>A report under construction, from top to bottom. It numbers its chapters, figures and tables.</summary>
/// <param name="title">The kind of report.</param>
/// <param name="subtitle">What it is about.</param>
/// <param name="isPartial">Whether cells are missing. The title, each printed page and each figure then say so.</param>
internal sealed class Page(string title, string subtitle, bool isPartial = false)
{
    private const string Partial = "Partial results: the job did not finish.";

    private readonly List<XElement> blocks = [];
    private readonly List<Figure> figures = [];
    private readonly XElement contents = Tag("ol", Class("contents"));
    private int chapters;
    private int tables;

    /// <summary>The request's own title, endpoint, populations, arms and file.</summary>
    public Description? Names { get; init; }

    /// <summary>The estimand in words. Each figure repeats it, so that it can stand alone.</summary>
    public string? Subject { get; init; }

    public IReadOnlyList<Figure> Figures => figures;

    /// <summary>Starts a numbered chapter. Headings after it are one level lower.</summary>
    public void Chapter(string text)
    {
        blocks.Add(Tag("h2", $"{++chapters}. {text}"));
        contents.Add(Tag("li", text));
    }

    /// <summary>Lists the chapters, those still to come included.</summary>
    public void Contents() => blocks.Add(contents);

    public void Heading(string text) => blocks.Add(Tag(chapters > 0 ? "h3" : "h2", text));

    public void Subheading(string text) => blocks.Add(Tag(chapters > 0 ? "h4" : "h3", text));

    public void Lead(string text) => blocks.Add(Tag("p", Class("lead"), text));

    /// <summary>Joins the sentences that are not null. With none, it adds nothing.</summary>
    public void Paragraph(params IEnumerable<string?> sentences)
    {
        if (string.Join(' ', sentences.OfType<string>()) is { Length: > 0 } text)
            blocks.Add(Tag("p", text));
    }

    public void Bullets(IEnumerable<string> items) => blocks.Add(List(items));

    public void Notice(string heading, IEnumerable<string> items) =>
        blocks.Add(Tag("div", Class("notice"), Tag("p", Tag("strong", heading)), List(items)));

    public void Facts(IEnumerable<(string Term, string? Value)> facts) => blocks.Add(Terms(facts));

    public void Listing(string text) => blocks.Add(Tag("pre", text));

    public void Add(Table table, string caption) => blocks.Add(table.ToHtml(Tag("strong", $"Table {++tables}. "), caption));

    /// <param name="shows">What the figure is of, if not the page's <see cref="Subject"/>.</param>
    public void Add(string name, Canvas figure, string caption, string? shows = null) => Add(name, figure, [figure], caption, shows);

    /// <summary>The file holds the whole plot, and the page its printable parts.</summary>
    public void Add(string name, ForestPlot plot, string caption, string? shows = null) =>
        Add(name, plot.Whole(), plot.Parts(), caption, shows);

    public string ToHtml(DateOnly date)
    {
        using var style = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream("report.css")!);
        var kind = isPartial ? $"{title} (partial)" : title;
        var ownTitle = UserText.Name(Names?.Title);
        var heading = ownTitle is null ? kind : isPartial ? $"{ownTitle} (partial)" : ownTitle;
        var day = date.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);
        XElement[] body =
        [
            Tag("h1", heading),
            Tag("p", Class("subtitle"), ownTitle is null ? subtitle : $"{kind}. {subtitle}"),
            Terms(Particulars(day), "particulars"),
            .. blocks,
        ];

        // The printed foot is in the style sheet, so it holds no text of the user's.
        return $$"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            {{Tag("title", ownTitle is null ? $"MetaBridge: {kind}" : heading)}}
            <style>
            {{style.ReadToEnd()}}@page { @bottom-left { content: "MetaBridge: {{kind}}, {{day}}"; } }
            </style>
            </head>
            <body>
            {{string.Join('\n', body.Select(block => block.ToString(SaveOptions.DisableFormatting)))}}
            </body>
            </html>

            """;
    }

    private static XElement List(IEnumerable<string> items) => Tag("ul", items.Select(item => Tag("li", item)));

    private static XElement Terms(IEnumerable<(string Term, string? Value)> facts, string? style = null) => Tag(
        "dl",
        Class(style),
        facts.Where(fact => fact.Value is not null).Select(fact => new[] { Tag("dt", fact.Term), Tag("dd", fact.Value) }));

    private IEnumerable<(string, string?)> Particulars(string day) =>
    [
        ("Estimand", Subject is null ? null : Prose.Capitalised(Subject)),
        ("Endpoint", UserText.Name(Names?.Endpoint)),
        ("Treatment", UserText.Name(Names?.Treatment)),
        ("Control", UserText.Name(Names?.Control)),
        ("Target population", UserText.Name(Names?.Target)),
        ("Source population", UserText.Name(Names?.Source)),
        ("Data file", UserText.Name(Names?.FileName)),
        ("Its SHA-256", UserText.Name(Names?.FileSha256)),
        ("Report date", day),
    ];

    private void Add(string name, Canvas whole, List<Canvas> parts, string caption, string? shows)
    {
        var endpoint = UserText.Name(Names?.Endpoint) is { } measured ? $" Endpoint: {measured}." : "";
        var note = shows ?? (Subject is null ? null : $"Estimand: {Subject}.");
        foreach (var canvas in parts.Append(whole).Distinct())
        {
            if (note is not null)
                canvas.Footnote(note + endpoint, Font.Small with { Colour = Palette.Grey });
            if (isPartial)
                canvas.Footnote(Partial, Font.Bold with { Colour = Palette.Vermilion });
        }

        var unique = name;
        for (var copy = 2; figures.Any(figure => figure.Name == unique); copy++)
            unique = $"{name}-{copy}";
        figures.Add(new(unique, whole.ToSvg() + "\n") { Caption = caption });

        foreach (var (index, part) in parts.Index())
        {
            var number = parts.Count > 1 ? $"Figure {figures.Count}, part {index + 1} of {parts.Count}. " : $"Figure {figures.Count}. ";
            blocks.Add(Tag("figure", part.ToSvg(), Tag("figcaption", Tag("strong", number), index == 0 ? caption : null)));
        }
    }
}
