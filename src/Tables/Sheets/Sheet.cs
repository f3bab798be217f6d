namespace MetaBridge.Tables.Sheets;

/// <summary>A cell's tidied text, and its value if a workbook stores it as a number.</summary>
internal sealed record Cell(string Text, double? Number = null)
{
    public static readonly Cell Empty = new("");

    public bool IsEmpty => Text.Length == 0;

    /// <summary>Empty, or one of the marks that programs and people write for "no value".</summary>
    public bool IsMissing => Text is "" or "NA" or "na" or "N/A" or "n/a" or "#N/A" or "NR" or "NULL" or "." or "-" or "–" or "—";
}

/// <summary>A row that is not empty, with the number that an editor or a spreadsheet shows for it.</summary>
internal sealed record Row(int Number, Cell[] Cells)
{
    public Cell this[int column] => column >= 0 && column < Cells.Length ? Cells[column] : Cell.Empty;
}

/// <summary>A grid of cells from any kind of file, before any meaning is given to them.</summary>
/// <param name="Name">The file, and the worksheet if it has any.</param>
/// <param name="Format">How the file was decoded, for the user.</param>
/// <param name="Separator">What stands between fields; null in a workbook.</param>
internal sealed record Sheet(string Name, string Format, char? Separator, List<Row> Rows)
{
    public Problem ProblemIn(Row row, string description, Remedy? remedy = null) =>
        new($"{Name}, row {row.Number}", description, row.Number) { Remedy = remedy };

    public Problem ProblemIn(Row row, string column, string description, Remedy? remedy = null) =>
        new($"{Name}, row {row.Number}, column {Words.Quote(column)}", description, row.Number) { Column = column, Remedy = remedy };
}
