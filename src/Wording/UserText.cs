using System.Text;

namespace MetaBridge.Wording;

/// <summary>Keeps a label or a name from changing anything around it. Markup is escaped where elements are written.</summary>
public static class UserText
{
    /// <summary>A character that XML forbids, or that would reverse the text after it.</summary>
    public static bool IsUnprintable(int character) =>
        character is < 0x20 or (>= 0x7F and <= 0x9F) or (>= 0x202A and <= 0x202E) or (>= 0x2066 and <= 0x2069) or 0xFFFE or 0xFFFF;

    /// <summary>The text on one line, with U+FFFD in place of each unprintable character and lone surrogate.</summary>
    public static string Clean(string text) => string.Concat(text.EnumerateRunes().Select(
        rune => !IsUnprintable(rune.Value) ? rune : Rune.IsWhiteSpace(rune) ? new Rune(' ') : Rune.ReplacementChar));

    /// <summary>For use in a sentence. Right-to-left text is isolated, or it would carry off the numbers next to it.</summary>
    public static string Quoted(string text) => text.Any(c => c is (>= '\u0590' and <= '\u08FF') or (>= '\uFB1D' and <= '\uFEFC'))
        ? $"“\u2068{Clean(text)}\u2069”"
        : $"“{Clean(text)}”";

    /// <summary>A study's label, or its place in its group if it has none.</summary>
    public static string StudyLabel(string label, string group, int index) =>
        string.IsNullOrWhiteSpace(label) ? $"{group} study {index + 1}" : Clean(label);
}
