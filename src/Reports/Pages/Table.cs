using System.Xml.Linq;
using static MetaBridge.Reports.Pages.Html;

namespace MetaBridge.Reports.Pages;

/// <summary>A column of numbers, or of text. Neighbours with the same group share a title above their own.</summary>
internal sealed record Column(string Title, bool IsText = false, ColumnGroup? Group = null);

/// <summary>Compared by identity, since two scenarios may have one name.</summary>
internal sealed class ColumnGroup(string title)
{
    public string Title => title;
}

/// <summary>Rows in blocks, with a rule between blocks. A cell is a string or an element.</summary>
internal sealed class Table(params IReadOnlyList<Column> columns)
{
    private const int ShortRows = 16;

    private readonly List<List<XElement>> blocks = [[]];

    public void Add(params IEnumerable<object> cells) =>
        blocks[^1].Add(Tag("tr", cells.Zip(columns, (cell, column) => Tag("td", Style(column), cell))));

    public void EndBlock() => blocks.Add([]);

    /// <summary>Starts a block under a title that spans the table.</summary>
    public void BeginBlock(string title) => blocks.Add(
        [Tag("tr", Tag("th", Class("block"), new XAttribute("scope", "rowgroup"), new XAttribute("colspan", columns.Count), title))]);

    public XElement ToHtml(params object[] caption)
    {
        var density = columns.Count switch { > 13 => "dense stacked", > 8 => "dense", _ => null };
        var titles = Tag("tr", columns.Select(column => Tag("th", Style(column), new XAttribute("scope", "col"), column.Title)));
        var blocks = this.blocks.Where(rows => rows.Count > 0)
            .Select(rows => Tag("tbody", Class(rows.Count <= ShortRows ? "short" : null), rows));
        return Tag(
            "div",
            Class(this.blocks.Sum(rows => rows.Count) <= ShortRows ? "table short" : "table"),
            Tag("table", Class(density), Tag("caption", caption), Tag("thead", GroupTitles(), titles), blocks));
    }

    private XElement? GroupTitles() => columns.All(column => column.Group is null) ? null : Tag(
        "tr",
        from column in columns
        where column.Group is null || StartsGroup(column)
        select column.Group is { } shared
            ? Tag("th", new XAttribute("colspan", columns.Count(other => other.Group == shared)), Tag("span", shared.Title))
            : Tag("td"));

    private bool StartsGroup(Column column) =>
        column.Group is not null && ReferenceEquals(column, columns.First(other => other.Group == column.Group));

    private XAttribute? Style(Column column) => Class(column.IsText ? "text" : StartsGroup(column) ? "first" : null);
}
