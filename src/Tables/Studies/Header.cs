using MetaBridge.Tables.Sheets;

namespace MetaBridge.Tables.Studies;

/// <summary>A column with a role.</summary>
internal sealed record Column(int Index, string Name, Meaning Meaning)
{
    /// <summary>Another column with as good a claim to the role.</summary>
    public Column? Rival { get; init; }
}

/// <summary>The row that names the columns, and the role of each.</summary>
internal sealed class Header
{
    /// <summary>The rank of a column that the user named.</summary>
    public const int Chosen = -1;

    private const int RowsSearched = 60;

    private readonly Column?[] columns = new Column?[(int)Role.ObservedMinusExpected + 1];

    public Header(Row row) => Row = row;

    public Row Row { get; }

    /// <summary>The number of roles that have a column.</summary>
    public int Count { get; private set; }

    public Column? this[Role role] => columns[(int)role];

    /// <summary>The row near the top that names the most columns; null if there are no rows.</summary>
    public static Header? Find(List<Row> rows, ColumnChoices choices)
    {
        Header? best = null;
        for (int i = 0; i < Math.Min(rows.Count, RowsSearched); i++)
        {
            var header = Read(rows[i], i > 0 ? rows[i - 1] : null, choices);
            if (best is null || header.Count > best.Count)
                best = header;
        }

        return best;
    }

    /// <summary>The position of the column with these letters in its name; -1 if there is none.</summary>
    public int IndexOf(string letters) => Array.FindIndex(Row.Cells, cell => Words.Letters(cell.Text) == letters);

    public void Add(Column column)
    {
        ref var held = ref columns[(int)column.Meaning.Role];
        if (held is null)
            Count++;
        if (held is null || column.Meaning.Rank < held.Meaning.Rank)
            held = column;
        else if (column.Meaning.Rank == held.Meaning.Rank)
            held = held with { Rival = column };
    }

    public string Names() => Words.List([.. Row.Cells.Where(cell => !cell.IsEmpty).Select(cell => Words.Quote(cell.Text))]);

    /// <summary>A name that says too little alone is tried under the heading above it: "Control" over "Events" and "Total".</summary>
    private static Header Read(Row row, Row? above, ColumnChoices choices)
    {
        var header = new Header(row);
        string heading = "";
        for (int i = 0; i < row.Cells.Length; i++)
        {
            string over = above?[i].Text ?? "";
            heading = over.Length > 0 ? over : heading;
            string name = row[i].IsEmpty ? over : row[i].Text;
            var meaning = choices.MeaningOf(name);
            if (meaning is null && heading.Length > 0 && !row[i].IsEmpty && char.IsLetter(name[0]))
                meaning = choices.MeaningOf(name = $"{heading} {name}");
            if (meaning is not null)
                header.Add(new Column(i, name, meaning));
        }

        return header;
    }
}
