namespace MetaBridge.Tables.Steps;

/// <summary>The remedy of keeping the rows with one of a column's values. Thousands of rows may share one, so each is made once.</summary>
internal sealed class RowChoices(List<Row> rows)
{
    private readonly Dictionary<int, Remedy> remedies = [];

    public Remedy By(Column column) => remedies.TryGetValue(column.Index, out var known)
        ? known
        : remedies[column.Index] = new(TableSetting.Where, "Choose the rows",
            Layout.ValuesOf(column, rows).ConvertAll(value => $"{column.Name}={value}"));
}
