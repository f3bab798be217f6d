using System.Globalization;
using System.Text.RegularExpressions;

namespace MetaBridge.Tables.Steps;

/// <summary>The ways in which papers print several numbers in one cell. Each gives the numbers' texts, or null for another shape.</summary>
internal static partial class CellShapes
{
    private const int LongestCell = 100;
    private const string Unsigned = @"(?:[0-9]+(?:[.,][0-9]+)?|\.[0-9]+)(?:e[-+]?[0-9]+)?";
    private const string Number = $"[-+]?{Unsigned}";
    private const string Level = @"(?:(?<level>[5-9][0-9](?:[.,][0-9]+)?) ?% ?)?Cr?I[ :,=]*";
    private const string Ends = $@"(?<lower>{Number})(?<between> ?(?:to|bis|à|[-;,~]) ?| )(?<upper>{Number})";
    private const string Interval = $@"(?:{Level})?[(\[]? ?(?:{Level})?{Ends} ?[)\]]?";

    private static bool IsNumber(string text) =>
        double.TryParse(Numerals.Plain(text).Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out _);

    /// <summary>"0.64 to 1.00" or "(0.64, 1.00)": the ends, and the level if the cell gives it.</summary>
    public static string[]? Bounds(string text) => Read(text, plain => EndsOf(BoundsShape().Match(plain)));

    /// <summary>"0.80 (0.64-1.00)": the estimate, the ends, and the level if the cell gives it.</summary>
    public static string[]? EstimateAndBounds(string text) => Read(text, plain =>
        EstimateShape().Match(plain) is var match && EndsOf(match) is { } ends ? [match.Groups["value"].Value, .. ends] : null);

    /// <summary>"10 (4)" or "10 ± 4".</summary>
    public static string[]? ValueAndSpread(string text) => Read(text, plain =>
        SpreadShape().Match(plain) is { Success: true } match ? [match.Groups["value"].Value, match.Groups["spread"].Value] : null);

    /// <summary>
    /// "30/100 (30%)", "30% (30/100)", "30 of 100" or "30 (30%)": events, total and percentage, of which one may be empty.
    /// </summary>
    public static string[]? Count(string text) => Read(text, plain =>
        CountShape().Match(plain) is { Success: true } match && (match.Groups["total"].Success || match.Groups["percent"].Success)
            ? [match.Groups["events"].Value, match.Groups["total"].Value, match.Groups["percent"].Value]
            : null);

    /// <summary>
    /// A word or one number is not matched, which spares a plain table the loading of the library of regular expressions.
    /// A footnote's mark may follow the numbers.
    /// </summary>
    private static string[]? Read(string text, Func<string, string[]?> shape) =>
        text.Length > LongestCell || !text.Any(char.IsDigit) || IsNumber(text)
            ? null
            : shape(Numerals.Plain(text).TrimEnd('*', '†', '‡', '§', ' '));

    private static string[]? EndsOf(Match match)
    {
        string lower = match.Groups["lower"].Value;
        string upper = match.Groups["upper"].Value;
        string between = match.Groups["between"].Value;

        // In "-0.5 -0.1" the dash may be a sign, and in "1,2,5" either comma may part the ends.
        bool twoReadings = (between == " -" && lower.StartsWith('-')) || (between == "," && lower.Contains(',') != upper.Contains(','));
        return match.Success && !twoReadings ? [lower, upper, match.Groups["level"].Value] : null;
    }

    [GeneratedRegex($"^{Interval}$", RegexOptions.IgnoreCase)]
    private static partial Regex BoundsShape();

    [GeneratedRegex($@"^(?<value>{Number})(?: ?(?=[(\[])|[,;] |; ?| (?=[0-9]+ ?%)){Interval}$", RegexOptions.IgnoreCase)]
    private static partial Regex EstimateShape();

    [GeneratedRegex($@"^(?<value>{Number}) ?(?:[(\[] ?(?:± ?)?(?<spread>{Unsigned}) ?[)\]]|(?:±|\+/?-) ?(?<spread>{Unsigned}))$",
        RegexOptions.IgnoreCase)]
    private static partial Regex SpreadShape();

    [GeneratedRegex($@"^(?:(?<events>[0-9][0-9.,]*)(?: ?(?:/|of) ?(?<total>[0-9][0-9.,]*))?(?: ?[(\[] ?(?<percent>{Unsigned}) ?%? ?[)\]])?"
        + $@"|(?<percent>{Unsigned}) ?%? ?[(\[](?<events>[0-9][0-9.,]*) ?/ ?(?<total>[0-9][0-9.,]*)[)\]])$")]
    private static partial Regex CountShape();
}
