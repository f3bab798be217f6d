using MetaBridge.Tables.Sheets;
using MetaBridge.V1;

namespace MetaBridge.Tables.Studies;

/// <summary>The rows of a sheet that are meant as studies, and the columns to read them by.</summary>
/// <param name="StatedMeasure">The measure that the file itself names, if it does.</param>
internal sealed record Layout(Sheet Sheet, Header Header, List<Row> Rows, Measure StatedMeasure = Measure.Unspecified)
{
    public Cell CellOf(Row row, Role role) => Header[role] is { } column ? row[column.Index] : Cell.Empty;

    /// <summary>The study's name, with its year if the name is only an author's.</summary>
    public string LabelOf(Row row)
    {
        var (name, year) = (CellOf(row, Role.Study), CellOf(row, Role.Year));
        bool addYear = Header[Role.Study]?.Meaning.Rank == 2 && !name.IsEmpty && !year.IsMissing
            && !name.Text.Contains(year.Text, StringComparison.Ordinal);
        return addYear ? $"{name.Text} {year.Text}" : name.Text;
    }

    /// <summary>Whether a column holds counts typed as 7/23, or the dates that Excel makes of them.</summary>
    public bool HoldsFractions(Column column) => Rows.Exists(row => row[column.Index].Text is var text
        && (text.StartsWith(Workbook.DatePrefix, StringComparison.Ordinal) || (text.Contains('/') && char.IsDigit(text[0]))));

    /// <summary>A problem with a column as a whole, placed at its header.</summary>
    public Problem ProblemIn(Column column, string description, Remedy? remedy = null) =>
        Sheet.ProblemIn(Header.Row, column.Name, description, remedy);

    public Problem Conflict(Column column) => ProblemIn(column,
        $"columns {column.Index + 1} and {column.Rival!.Index + 1} ({Words.Quote(column.Rival.Name)}) seem to hold the same thing.",
        new Remedy(TableSetting.Column, "Rename one, or choose one") { Pattern = "role=header" });
}
