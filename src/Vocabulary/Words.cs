using System.Text;
using F23.StringSimilarity;

namespace MetaBridge;

/// <summary>Compares names as people mean them, whatever the keyboard or program that wrote them.</summary>
public static class Words
{
    /// <summary>A spelling distance takes time in the square of the length.</summary>
    private const int LongestCompared = 200;

    private const int MostListed = 40;

    /// <summary>The candidate that <paramref name="typed"/> is most likely a slip for, if any is close.</summary>
    public static string? Closest(string typed, IEnumerable<string> candidates)
    {
        string key = Letters(typed);
        string? closest = null;
        int least = Math.Min(key.Length / 4 + 2, key.Length);
        foreach (string candidate in candidates)
        {
            int distance = Distance(key, Letters(candidate), least);
            if (distance < least)
                (closest, least) = (candidate, distance);
        }

        return closest;
    }

    /// <summary>Alternatives for a message, as "a, b or c".</summary>
    public static string Either(IReadOnlyList<string> items) =>
        items.Count < 2 ? string.Concat(items)
        : items.Count > MostListed ? List(items)
        : $"{string.Join(", ", items.SkipLast(1))} or {items[^1]}";

    /// <summary>Trims, makes each run of blanks one space, and joins accents to their letters.</summary>
    public static string Tidy(ReadOnlySpan<char> text)
    {
        var tidy = new StringBuilder(text.Length);
        bool gap = false;
        foreach (char c in text)
        {
            if (char.IsWhiteSpace(c) || c is '\0' or '\u001A')
            {
                gap = tidy.Length > 0;
            }
            else if (c is >= '\u0300' and <= '\u036F' && !gap && tidy.Length > 0 && Compose(tidy[^1], c) is { } accented)
            {
                tidy[^1] = accented;
            }
            else if (c is not ('\u200B' or '\uFEFF' or '\u00AD'))
            {
                (gap ? tidy.Append(' ') : tidy).Append(c);
                gap = false;
            }
        }

        return tidy.ToString();
    }

    /// <summary>A value without its letter case, letter width or final period. Signs stay: "&lt; 12" is not "&gt; 12".</summary>
    public static string Fold(string text)
    {
        var folded = new StringBuilder(text.Length);
        foreach (char c in Tidy(text).TrimEnd('.'))
            folded.Append(char.ToLowerInvariant(Narrow(c)));
        return folded.ToString();
    }

    /// <summary>A header's letters and digits in lower case. A percent sign or a square changes the meaning, and so stays.</summary>
    public static string Letters(string text)
    {
        var letters = new StringBuilder(text.Length);
        foreach (char wide in text)
        {
            char c = wide == '²' ? '2' : Narrow(wide);
            if (char.IsLetterOrDigit(c) || c == '%')
                letters.Append(char.ToLowerInvariant(c));
        }

        return letters.ToString();
    }

    /// <summary>A name's words and numbers: "Mean.2" and "mean2" are "mean" and "2". A percent sign is a word.</summary>
    public static string[] Split(string text, bool keepCase = false)
    {
        var words = new StringBuilder(text.Length);
        char last = ' ';
        foreach (char wide in text)
        {
            char c = Narrow(wide);
            bool continues = char.IsDigit(c) ? char.IsDigit(last) : char.IsLetter(c) && char.IsLetter(last);
            if (!continues || (char.IsUpper(c) && char.IsLower(last)))
                words.Append(' ');
            if (char.IsLetterOrDigit(c) || c == '%')
                words.Append(keepCase ? c : char.ToLowerInvariant(c));
            last = c;
        }

        return words.ToString().Split(' ', StringSplitOptions.RemoveEmptyEntries);
    }

    /// <summary>The ASCII form of a full-width character.</summary>
    public static char Narrow(char c) => c is >= '！' and <= '～' ? (char)(c - '！' + '!') : c;

    /// <summary>A user's text in quotes, cut to a length that suits a message.</summary>
    public static string Quote(string text) =>
        text.Length <= 60 ? $"\"{text}\"" : $"\"{text[..(char.IsHighSurrogate(text[56]) ? 56 : 57)]}...\"";

    /// <summary>The first few of a list, for a message.</summary>
    public static string List(IReadOnlyCollection<string> items, int most = MostListed) =>
        items.Count <= most ? string.Join(", ", items) : $"{string.Join(", ", items.Take(most))} and {items.Count - most} more";

    /// <summary>Insertions, deletions, changes and swaps of neighbours that turn one word into the other, up to a limit.</summary>
    public static int Distance(string a, string b, int limit) =>
        Math.Abs(a.Length - b.Length) >= limit || a.Length > LongestCompared ? limit : (int)new OptimalStringAlignment().Distance(a, b);

    /// <summary>The European accented letters. <see cref="string.Normalize()"/> needs ICU, which the product runs without.</summary>
    private static char? Compose(char letter, char accent)
    {
        var (plain, accented) = accent switch
        {
            '\u0300' => ("aeiou", "àèìòù"),
            '\u0301' => ("aeiouyclnrsz", "áéíóúýćĺńŕśź"),
            '\u0302' => ("aeiouwy", "âêîôûŵŷ"),
            '\u0303' => ("aino", "ãĩñõ"),
            '\u0304' => ("aeiou", "āēīōū"),
            '\u0306' => ("agи", "ăğй"),
            '\u0307' => ("cegz", "ċėġż"),
            '\u0308' => ("aeiouyе", "äëïöüÿё"),
            '\u030A' => ("au", "åů"),
            '\u030B' => ("ou", "őű"),
            '\u030C' => ("cdelnrstz", "čďěľňřšťž"),
            '\u0326' => ("st", "șț"),
            '\u0327' => ("cgklnst", "çģķļņşţ"),
            '\u0328' => ("aeiu", "ąęįų"),
            _ => ("", ""),
        };
        int at = plain.IndexOf(char.ToLowerInvariant(letter));
        return at < 0 ? null : char.IsUpper(letter) ? char.ToUpperInvariant(accented[at]) : accented[at];
    }
}
