using System.Globalization;
using System.Text.RegularExpressions;

namespace MetaBridge.Tables.Columns;

/// <summary>Finds confidence levels in text.</summary>
internal static partial class Levels
{
    public const double Usual = 0.95;

    /// <summary>The level in a header or a heading, such as "Lower 90% CI" or "ci90_low".</summary>
    public static double? In(string name) => MayHoldLevel(name) ? MatchName(name) : null;

    public static string Without(string name) => InName().Replace(name, " ");

    /// <summary>The levels that running text gives to intervals, as in "hazard ratios with 90% confidence intervals".</summary>
    public static IEnumerable<double> StatedIn(string text) => MayHoldLevel(text) ? MatchSentence(text) : [];

    /// <summary>The level in a cell that holds nothing else: 0.9, 90, 90% or 90% CI.</summary>
    public static double? Alone(string text) => MayHoldLevel(text) ? MatchWhole(text) : null;

    /// <summary>Spares a plain table the loading of the library of regular expressions.</summary>
    private static bool MayHoldLevel(string text) => text.AsSpan().ContainsAnyInRange('5', '9');

    private static double? MatchName(string name) => Of(InName().Match(name));

    private static IEnumerable<double> MatchSentence(string text) => InSentence().Matches(text).Select(match => Of(match)!.Value);

    private static double? MatchWhole(string text) => Whole().Match(text) is { Success: true } match
        ? match.Groups["fraction"].Success ? Number("0." + match.Groups["fraction"].Value) : Of(match)
        : null;

    private static double? Of(Match match) => match.Success ? Number(match.Groups["percent"].Value + "e-2") : null;

    private static double Number(string text) => double.Parse(text.Replace(',', '.'), CultureInfo.InvariantCulture);

    [GeneratedRegex(@"(?<![0-9])(?:(?<percent>[5-9][0-9](?:[.,][0-9]{1,3})?) ?[%％]|(?<percent>80|90|95|99)(?![0-9]))")]
    private static partial Regex InName();

    [GeneratedRegex(@"(?<![0-9.,])(?<percent>[5-9][0-9](?:[.,][0-9]{1,3})?)[ -]?(?:%|percent)"
        + @"[ -]?(?:C\.?r?[IL]|KI|IC|conf|cred|interv|limit)"
        + @"|(?:\bCIs?|\bIC|confidence(?: level| intervals?)?)[ :=(]{0,3}(?<percent>[5-9][0-9](?:[.,][0-9]{1,3})?) ?%",
        RegexOptions.IgnoreCase)]
    private static partial Regex InSentence();

    [GeneratedRegex(@"^(?:0?[.,](?<fraction>[5-9][0-9]{0,16})|(?<percent>[5-9][0-9](?:[.,][0-9]{1,6})?) ?%?(?: ?Cr?I)?)$",
        RegexOptions.IgnoreCase)]
    private static partial Regex Whole();
}
