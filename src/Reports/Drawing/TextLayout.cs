using System.Globalization;
using System.Text;

namespace MetaBridge.Reports.Drawing;

internal sealed record Font(double Size, bool IsBold = false, string Colour = Palette.Ink)
{
    public static Font Body { get; } = new(12);

    public static Font Bold { get; } = new(12, IsBold: true);

    public static Font Small { get; } = new(11);

    public double LineHeight => Size + 3;
}

/// <summary>Lays out text with no font at hand. Widths are those of Helvetica and Arial, rounded up by class of character.</summary>
internal static class TextLayout
{
    public static double Width(string text, Font font) => Graphemes(text).Sum(Ems) * font.Size * (font.IsBold ? 1.08 : 1);

    /// <summary>Breaks text at spaces, and inside a word that is longer than a line. Nothing is cut off.</summary>
    public static List<string> Wrap(string text, Font font, double width)
    {
        List<string> lines = [""];
        foreach (var word in text.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            var gap = lines[^1].Length > 0 ? " " : "";
            foreach (var piece in Width(word, font) <= width ? [word] : Graphemes(word))
            {
                if (lines[^1].Length > 0 && Width(lines[^1] + gap + piece, font) > width)
                    lines.Add(piece);
                else
                    lines[^1] += gap + piece;
                gap = "";
            }
        }
        return lines;
    }

    private static IEnumerable<string> Graphemes(string text)
    {
        for (var graphemes = StringInfo.GetTextElementEnumerator(text); graphemes.MoveNext();)
            yield return graphemes.GetTextElement();
    }

    private static double Ems(string grapheme) => Rune.GetRuneAt(grapheme, 0) switch
    {
        { Value: ' ' or '.' or ',' or ':' or ';' or '/' or '[' or ']' or '!' or '\'' or '|' } => 0.28,
        { Value: 'i' or 'j' or 'l' or 'f' or 't' or 'I' } => 0.28,
        { Value: '(' or ')' or '-' or 'r' } => 0.34,
        { Value: 'm' or 'w' or 'M' or '%' } => 0.87,
        { Value: 'W' or '@' or '—' or '…' } => 1.02,
        { Value: '−' or '<' or '>' or '=' or '+' or '&' } => 0.67,
        { Value: >= 0x1F000 } => 1.3,
        { Value: >= 0x2190 } => 1.02,
        { Value: >= 0x900 and < 0x1E00 } => 0.5 + 0.3 * grapheme.Length,
        var letter when Rune.IsUpper(letter) => letter.Value < 0x250 ? 0.74 : 0.82,
        { Value: >= 0x250 } => 0.64,
        _ => 0.56,
    };
}
