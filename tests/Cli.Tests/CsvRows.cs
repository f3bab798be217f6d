using System.Globalization;
using nietras.SeparatedValues;

namespace MetaBridge.Cli.Tests;

internal static class CsvRows
{
    /// <summary>Each row by column name. Every row must have as many fields as the header.</summary>
    public static List<Dictionary<string, string>> Of(Outcome outcome)
    {
        using var reader = Sep.New(',').Reader(options => options with { Unescape = true }).FromText(outcome.Succeeded().Output);
        var rows = new List<Dictionary<string, string>>();
        foreach (var row in reader)
        {
            rows.Add([]);
            foreach (string name in reader.Header.ColNames)
                rows[^1][name] = row[name].ToString();
        }

        return rows;
    }

    public static double Number(this Dictionary<string, string> row, string column) =>
        double.Parse(row[column], CultureInfo.InvariantCulture);
}
