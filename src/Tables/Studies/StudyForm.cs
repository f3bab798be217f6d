using MetaBridge.Tables.Sheets;
using MetaBridge.V1;

namespace MetaBridge.Tables.Studies;

/// <summary>One way in which a table's columns give a study's result.</summary>
internal abstract class StudyForm(List<Column> columns)
{
    /// <summary>The columns, in the order in which they are named to the user.</summary>
    public List<Column> Columns { get; } = columns;

    /// <summary>What the columns are taken for, such as "counts".</summary>
    public abstract string Describe(Measure measure);

    public abstract bool Gives(Measure measure);

    /// <summary>The measure that the columns themselves imply.</summary>
    public virtual Measure OwnMeasure => Measure.Unspecified;

    /// <summary>The advice for a user who has named no measure, or one that does not fit.</summary>
    public abstract Remedy MeasureRemedy { get; }

    public virtual bool IsFilledIn(Row row) => Columns.TrueForAll(column => !row[column.Index].IsMissing);

    public abstract Study Read(RowReader row, Measure measure);

    /// <summary>The column behind a field of the study's message, such as control_total.</summary>
    public virtual Column? ColumnOf(string field) => Columns.Find(column => column.Meaning.Role == ColumnNames.Lookup(field)?.Role);

    /// <summary>The columns with these roles; null if one is lacking.</summary>
    protected static List<Column>? ColumnsOf(Header header, params Role[] roles)
    {
        var found = new List<Column>();
        foreach (var role in roles)
        {
            if (header[role] is not { } column)
                return null;
            found.Add(column);
        }

        return found;
    }
}
