using System.Globalization;
using System.Text;

namespace MetaBridge.Cli.Output;

/// <summary>Aligned columns of printable text.</summary>
/// <param name="alignment">For each column, l for left or r for right. Further columns go right.</param>
internal sealed class TextTable(string alignment)
{
    private readonly List<string[]> rows = [];

    /// <summary>Adds a row. A row of one cell is a heading, which may run across the columns.</summary>
    public TextTable Add(params string[] cells)
    {
        rows.Add(Array.ConvertAll(cells, Terminal.Printable));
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

    /// <summary>Terminal columns: two for an East Asian character or an emoji (a pair of surrogates), none for an accent.</summary>
    private static int Width(string text)
    {
        int width = 0;
        foreach (char c in text)
        {
            width += c switch
            {
                < '\u0300' => 1,
                (>= '\u1100' and <= '\u115F') or (>= '\u2E80' and <= '\uD7A3') or (>= '\uF900' and <= '\uFAFF')
                    or (>= '\uFF01' and <= '\uFF60') => 2,
                _ => char.GetUnicodeCategory(c) is UnicodeCategory.NonSpacingMark or UnicodeCategory.Format ? 0 : 1,
            };
        }

        return width;
    }
}
