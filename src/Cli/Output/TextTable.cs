using System.Text;
using MetaBridge.Wording;
using Wcwidth;

namespace MetaBridge.Cli.Output;

/// <summary>Aligned columns of printable text.</summary>
/// <param name="alignment">For each column, l for left or r for right. Further columns go right.</param>
internal sealed class TextTable(string alignment)
{
    private readonly List<string[]> rows = [];

    /// <summary>Adds a row. A row of one cell is a heading, which may run across the columns.</summary>
    public TextTable Add(params string[] cells)
    {
        rows.Add(Array.ConvertAll(cells, UserText.Printable));
        return this;
    }

    /// <summary>The lines, with no line end after the last.</summary>
    public override string ToString()
    {
        var widths = new List<int>();
        foreach (string[] row in rows)
        {
            for (int i = 0; i < row.Length && row.Length > 1; i++)
            {
                if (i == widths.Count)
                    widths.Add(0);
                widths[i] = Math.Max(widths[i], Width(row[i]));
            }
        }

        var lines = new List<string>();
        foreach (string[] row in rows)
            lines.Add(row.Length == 1 ? row[0] : Line(row, widths));
        return string.Join('\n', lines);
    }

    private string Line(string[] row, List<int> widths)
    {
        var line = new StringBuilder();
        for (int i = 0; i < row.Length; i++)
        {
            int padding = widths[i] - Width(row[i]);
            bool left = i < alignment.Length && alignment[i] == 'l';
            line.Append(' ', left ? 0 : padding).Append(row[i]).Append(' ', left ? padding + 2 : 2);
        }

        return line.ToString().TrimEnd();
    }

    /// <summary>Terminal columns. Latin text, which ends where the combining accents begin, needs no tables loaded.</summary>
    private static int Width(string text) => text.AsSpan().ContainsAnyExceptInRange('\0', '\u02FF') ? WidthByTable(text) : text.Length;

    private static int WidthByTable(string text) => Math.Max(0, UnicodeCalculator.GetWidth(text));
}
