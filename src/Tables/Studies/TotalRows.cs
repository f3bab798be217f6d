using MetaBridge.Tables.Sheets;

namespace MetaBridge.Tables.Studies;

/// <summary>Keeps a row of totals from being counted as one more study.</summary>
internal static class TotalRows
{
    /// <summary>The other rows. A total is skipped only if its numbers prove it one, because a trial may be named TOTAL.</summary>
    public static List<Row> Remove(Layout layout, FormChoice choice, Numerals numerals, List<Problem> problems, IReadingLog log)
    {
        var studies = new List<Row>();
        int sinceTotal = 0;
        foreach (var row in layout.Rows)
        {
            var (label, population) = (layout.CellOf(row, Role.Study), layout.CellOf(row, Role.Population));
            bool labelled = NamesTotal(label.Text);
            if (!labelled && !(label.IsEmpty && NamesTotal(population.Text)))
            {
                studies.Add(row);
                continue;
            }

            var (name, column) = labelled ? (label.Text, layout.Header[Role.Study]!) : (population.Text, layout.Header[Role.Population]!);
            if (IsSum(layout, row, studies, sinceTotal, choice.For(row), numerals))
            {
                log.Note($"{layout.Sheet.Name}, row {row.Number}: {Words.Quote(name)} is the sum of rows above it, and is skipped.");
            }
            else
            {
                problems.Add(layout.Sheet.ProblemIn(row, column.Name,
                    $"{Words.Quote(name)} looks like a total and not a study. Delete the row or, if it is a study, "
                        + "add its year to its name."));
            }

            sinceTotal = studies.Count;
        }

        return studies;
    }

    private static bool NamesTotal(string text) => IsTotalWord(Words.Letters(text).Replace("95%ci", ""))
        || Words.Fold(text).Split(' ', ':', ',') switch
        {
            // "TOTAL (2015)" is a trial; "Total adults" and "Adults total" are not.
            ["total" or "subtotal" or "overall", var next, ..] => next.TrimStart('(') is not ['1' or '2', _, _, _, ..],
            [_, .., "total" or "subtotal"] => true,
            _ => false,
        };

    private static bool IsTotalWord(string letters) => letters
        is "total" or "totals" or "subtotal" or "grandtotal" or "sum" or "overall" or "all" or "allstudies" or "pooled" or "pooledestimate"
        or "combined" or "summary" or "remodel" or "femodel" or "randomeffectsmodel" or "fixedeffectmodel" or "commoneffectmodel"
        or "gesamt" or "summe" or "totaal" or "totale" or "somme" or "合計" or "合计" or "итого";

    /// <summary>Whether the row adds up all rows above it, those since the last total, or those of its population.</summary>
    private static bool IsSum(Layout layout, Row total, List<Row> above, int sinceTotal, StudyForm form, Numerals numerals)
    {
        string PopulationOf(Row row) => Words.Fold(layout.CellOf(row, Role.Population).Text);
        double[] Numbers(Row row) => [.. form.Columns.SelectMany(column => row[column.Index].Text.Split('/') is [var events, var size]
            ? [Number(new Cell(events), column), Number(new Cell(size), column)]
            : new[] { Number(row[column.Index], column) })];
        double Number(Cell cell, Column column) =>
            numerals.Read(cell, column.Index, form is CountsForm) is (var value, null) ? value : double.NaN;

        double[] sums = Numbers(total);
        return new[] { above, above[sinceTotal..], above.FindAll(row => PopulationOf(row) == PopulationOf(total)) }
            .Select(rows => rows.ConvertAll(Numbers))
            .Any(rows => rows.Count > 0 && sums.Index().All(sum =>
                Math.Abs(rows.Sum(numbers => numbers.ElementAtOrDefault(sum.Index)) - sum.Item) <= 1e-9 * Math.Abs(sum.Item)));
    }
}
