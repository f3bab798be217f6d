using ClosedXML.Excel;

namespace MetaBridge.Workbench.Tests;

internal static class Samples
{
    public static string Migraine { get; } = File.ReadAllText(Repository.PathOf("examples/migraine.csv"));

    /// <summary>Far longer than any test: it ends only when it is cancelled.</summary>
    public static string LongSimulation { get; } =
        File.ReadAllText(Repository.PathOf("examples/paper-simulation.json")).Replace("\"replicates\": 10000,", "\"replicates\": 1e8,");

    /// <summary>The migraine table on each of these sheets, with its counts as numbers.</summary>
    public static byte[] MigraineWorkbook(params string[] sheets)
    {
        using var workbook = new XLWorkbook();
        foreach (string name in sheets)
        {
            var sheet = workbook.AddWorksheet(name);
            foreach (var (row, line) in Migraine.Trim().Split('\n').Index())
            {
                foreach (var (column, text) in line.Split(',').Index())
                    sheet.Cell(row + 1, column + 1).Value = int.TryParse(text, out int count) ? count : text;
            }
        }

        using var bytes = new MemoryStream();
        workbook.SaveAs(bytes);
        return bytes.ToArray();
    }
}
