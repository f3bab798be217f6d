using MetaBridge.Tables.Sheets;
using MetaBridge.V1;

namespace MetaBridge.Tables.Studies;

/// <summary>A table with one study in each row, from a spreadsheet or from R.</summary>
internal static class PlainTable
{
    public static Layout Read(Sheet sheet, Header header, IReadingLog log)
    {
        if (header.Row != sheet.Rows[0])
            RefuseStudiesAbove(sheet, header);
        var rows = new List<Row>();
        foreach (var row in sheet.Rows)
        {
            if (row.Number <= header.Row.Number)
                continue;
            if (Repeats(row, header.Row))
                log.Note($"{sheet.Name}, row {row.Number}: repeats the header, and is skipped.");
            else
                rows.Add(row);
        }

        if (rows.Count == 0)
            throw new InputException(sheet.Name, $"there are no studies below the header in row {header.Row.Number}.");
        if (rows.TrueForAll(row => row.Cells.Length == header.Row.Cells.Length + 1) && HasUnheadedRowNames(rows))
        {
            log.Note($"{sheet.Name}: every row has one field more than the header, so the first holds R's row names.");
            header = ShiftedRight(header);
        }

        if (header[Role.Study] is null && header.Row[0].Text is "" or "X" or "...1" && rows.Exists(row => !row[0].IsEmpty))
            header.Add(new Column(0, "row names", new Meaning(Role.Study)));
        var layout = new Layout(sheet, header, rows);
        return header[Role.Measure] is { } measures ? layout with { StatedMeasure = StatedMeasure(layout, measures) } : layout;
    }

    /// <summary>Rows above the header are taken for titles, which a sorted or a second table would make a silent loss.</summary>
    private static void RefuseStudiesAbove(Sheet sheet, Header header)
    {
        var numeric = Enum.GetValues<Role>().Where(role => role >= Role.Treatment).Select(role => header[role]).OfType<Column>().ToList();
        var problems = sheet.Rows.TakeWhile(row => row != header.Row)
            .Where(row => numeric.Count(column => row[column.Index].Text.TrimStart('-', '−', '.') is [>= '0' and <= '9', ..]) >= 2)
            .Select(row => sheet.ProblemIn(row, $"this looks like a study, but stands above the header in row {header.Row.Number}. "
                + "Move it below the header, or delete it."))
            .ToList();
        if (problems.Count > 0)
            throw new InputException(problems);
    }

    private static bool Repeats(Row row, Row header)
    {
        for (int i = 0; i < header.Cells.Length; i++)
        {
            if (row[i].Text != header[i].Text)
                return false;
        }

        return true;
    }

    /// <summary>R's write.table gives its row names, which are all different, no header.</summary>
    private static bool HasUnheadedRowNames(List<Row> rows) =>
        rows.Exists(row => !row.Cells[^1].IsEmpty) && rows.DistinctBy(row => row[0].Text).Count() == rows.Count;

    private static Header ShiftedRight(Header header)
    {
        var shifted = new Header(header.Row with { Cells = [Cell.Empty, .. header.Row.Cells] });
        foreach (var role in Enum.GetValues<Role>())
        {
            if (header[role] is { } column)
                shifted.Add(column with { Index = column.Index + 1 });
        }

        return shifted;
    }

    private static Measure StatedMeasure(Layout layout, Column column)
    {
        var rows = layout.Rows.Where(row => Measures.Parse(row[column.Index].Text) != Measure.Unspecified)
            .DistinctBy(row => Measures.Parse(row[column.Index].Text)).ToList();
        if (rows is [var first, var other, ..])
        {
            throw new InputException([layout.Sheet.ProblemIn(other, column.Name,
                $"{Words.Quote(other[column.Index].Text)} is not the measure of row {first.Number}. One analysis takes one measure: "
                + "keep the rows of one, or delete this column if it does not matter.")]);
        }

        return rows is [var only] ? Measures.Parse(only[column.Index].Text) : Measure.Unspecified;
    }
}
