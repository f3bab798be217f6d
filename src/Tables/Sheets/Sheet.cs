namespace MetaBridge.Tables.Sheets;

/// <summary>A cell's tidied text, and its value if a workbook stores it as a number.</summary>
internal sealed record Cell(string Text, double? Number = null)
{
    public static readonly Cell Empty = new("");

    public bool IsEmpty => Text.Length == 0;

    /// <summary>Empty, a formula's error, or one of the marks that programs and people write for "no value".</summary>
    public bool IsMissing => IsFormulaError || Text is "" or "NA" or "na" or "N/A" or "n/a" or "NR" or "NULL" or "." or "-" or "–" or "—";

    public bool IsFormulaError => Text is "#N/A" or ['#', >= 'A' and <= 'Z', .., '!' or '?'];

    /// <summary>Whether a workbook shows the cell above in its place.</summary>
    public bool IsMergedCopy { get; init; }

    /// <summary>Why it cannot be read as a number, where an earlier step has found that out.</summary>
    public string? Error { get; init; }

    /// <summary>Where the user wrote it, if a step has moved it.</summary>
    public (int Row, string Column)? Origin { get; init; }
}

/// <summary>A row that is not empty, with the number that an editor or a spreadsheet shows for it.</summary>
internal sealed record Row(int Number, Cell[] Cells)
{
    /// <summary>Why it cannot be a study. That matters only if its population is used.</summary>
    public Problem? Fault { get; init; }

    /// <summary>Whether its first arm is the control.</summary>
    public bool IsReversed { get; init; }

    public Cell this[int column] => column >= 0 && column < Cells.Length ? Cells[column] : Cell.Empty;

    /// <summary>The row with some cells replaced or added.</summary>
    public Row With(IEnumerable<(int Column, Cell Cell)> changes)
    {
        List<Cell> cells = [.. Cells];
        foreach (var (column, cell) in changes)
        {
            while (cells.Count <= column)
                cells.Add(Cell.Empty);
            cells[column] = cell;
        }

        return this with { Cells = [.. cells] };
    }
}

/// <summary>A grid of cells from any kind of file, before any meaning is given to them.</summary>
/// <param name="Name">The file, and the worksheet if it has any.</param>
/// <param name="Format">How the file was decoded, for the user.</param>
/// <param name="Separator">What stands between fields; null in a workbook.</param>
internal sealed record Sheet(string Name, string Format, char? Separator, List<Row> Rows)
{
    /// <summary>A bound on rows times columns, since a few far-flung cells in a small file can span billions.</summary>
    public const long MostCells = 50_000_000;

    /// <summary>As many as Excel has.</summary>
    public const int MostColumns = 16_384;

    /// <summary>The row, cut to the header's width. It has a fault if its values may have slipped into other columns.</summary>
    public Row Fitted(Row row, Row header)
    {
        int width = header.Cells.Length;
        bool overflows = row.Cells.Skip(width).Any(cell => !cell.IsEmpty);
        if (!overflows && !(Separator == ' ' && row.Cells.Length < width))
            return row.Cells.Length <= width ? row : row with { Cells = row.Cells[..width] };
        return row with
        {
            Cells = [.. row.Cells.Take(width)],
            Fault = ProblemIn(row, $"it has {(overflows ? "more" : "fewer")} fields than the header, so its values may be in the wrong "
                + $"columns. {(overflows ? "Put quotes around any value that holds the separator" : "Write NA for a missing value")}."),
        };
    }

    public Problem ProblemIn(Row row, string description, Remedy? remedy = null) =>
        new($"{Name}, row {row.Number}", description, row.Number) { Remedy = remedy };

    public Problem ProblemIn(Row row, string column, string description, Remedy? remedy = null) =>
        new($"{Name}, row {row.Number}, column {Words.Quote(column)}", description, row.Number) { Column = column, Remedy = remedy };
}
