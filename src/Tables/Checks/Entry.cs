using MetaBridge.V1;

namespace MetaBridge.Tables.Checks;

/// <summary>A study, with the row and the columns that it was read from.</summary>
internal sealed record Entry(Row Row, StudyForm Form, Study Study, Side Side, string Population);

/// <summary>A table whose rows have been read, for the checks that look across rows.</summary>
internal sealed record ReadTable(Layout Layout, FormChoice Choice, Numerals Numerals, List<Entry> Entries)
{
    public RowChoices RowChoices { get; } = new(Layout.Rows);

    /// <summary>A cell's number; NaN if it has none.</summary>
    public double NumberIn(Row row, Column column) =>
        Numerals.Read(row[column.Index], column.Index, count: false) is (var value, null) ? value : double.NaN;
}
