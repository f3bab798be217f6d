using MetaBridge.Tables.Sheets;

namespace MetaBridge.Tables.Studies;

/// <summary>Reads one row's numbers. A cell that cannot be read is noted and gives 0, so that every bad cell is found.</summary>
internal sealed class RowReader(Sheet sheet, Row row, Numerals numerals)
{
    public List<Problem> Problems { get; } = [];

    public bool Failed => Problems.Count > 0;

    public bool IsMissing(Column column) => row[column.Index].IsMissing;

    public double Number(Column column) => Read(row[column.Index], column, count: false);

    public int Count(Column column) => (int)Read(row[column.Index], column, count: true);

    public double Positive(Column column, string what)
    {
        int before = Problems.Count;
        double value = Number(column);
        if (value <= 0 && Problems.Count == before)
            Refuse(column, $"{what} must be above 0, not {value}.");
        return value;
    }

    /// <summary>A confidence level written as 0.95, 95 or 95%.</summary>
    public double Level(Column column)
    {
        var cell = row[column.Index];
        double level = Read(cell with { Text = cell.Text.TrimEnd('%', ' ') }, column, count: false);
        return level > 1 || cell.Text.EndsWith('%') ? level / 100 : level;
    }

    /// <summary>Events, and their total if the cell is written as 7/23.</summary>
    public (int Events, int? Total) Fraction(Column column) =>
        row[column.Index].Text.Split('/', StringSplitOptions.TrimEntries) is [[>= '0' and <= '9', ..] events, var total]
            ? ((int)Read(new Cell(events), column, count: true), (int)Read(new Cell(total), column, count: true))
            : (Count(column), null);

    public void Refuse(Column column, string description, Remedy? remedy = null) =>
        Problems.Add(sheet.ProblemIn(row, column.Name, description, remedy));

    private double Read(Cell cell, Column column, bool count)
    {
        var (value, error) = numerals.Read(cell, column.Index, count);
        if (error is not null)
            Refuse(column, error, Numerals.RemedyFor(cell));
        return value;
    }
}
