using System.Globalization;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.App;

/// <summary>The fields of a CSV. Each method writes a comma and then its field, which is empty where there is no value.</summary>
public static class Csv
{
    public const string SummaryHeader = "median,mean,sd,lower,upper,probability_above_null,ratio_median,ratio_lower,ratio_upper";

    public const string NaturalHeader = "natural_median,natural_lower,natural_upper";

    public static Utf8Output Field(this Utf8Output output, double? number)
    {
        output.Write(","u8);
        return number is not { } value ? output
            : double.IsFinite(value) ? output.Write(value)
            : output.Write(double.IsNaN(value) ? "NaN"u8 : value > 0 ? "Inf"u8 : "-Inf"u8);
    }

    public static Utf8Output Field(this Utf8Output output, ReadOnlySpan<byte> text) => output.Write(","u8).Write(text);

    public static Utf8Output Fields(this Utf8Output output, Summary? summary) => output
        .Field(summary?.Median)
        .Field(summary is { HasMean: true } ? summary.Mean : (double?)null)
        .Field(summary is { HasSd: true } ? summary.Sd : (double?)null)
        .Field(summary?.Lower).Field(summary?.Upper).Field(summary?.ProbabilityAboveNull)
        .Field(summary?.Ratio?.Median).Field(summary?.Ratio?.Lower).Field(summary?.Ratio?.Upper);

    public static Utf8Output Fields(this Utf8Output output, Natural? natural) =>
        output.Field(natural?.Median).Field(natural?.Lower).Field(natural?.Upper);

    public static string Word(Estimand estimand) =>
        estimand switch { Estimand.Trial => "trial", Estimand.Contrast => "contrast", _ => "population" };

    public static string Word(Likelihood likelihood) => likelihood == Likelihood.Exact ? "exact" : "normal";

    /// <summary>
    /// Text that a spreadsheet keeps as text. An apostrophe goes before what it would take for a formula, a date or a number that
    /// it shows differently; also after a semicolon, where spreadsheets in much of Europe split the line.
    /// </summary>
    public static string Text(string text)
    {
        text = UserText.Printable(text);
        string field = string.Join(';', text.Split(';').Select(part => LooksLikeFormula(part) ? $"'{part}" : part));
        field = LooksLikeValue(field) && field[0] != '\'' ? $"'{field}" : field;
        return field.AsSpan().ContainsAny(",;\"") ? $"\"{field.Replace("\"", "\"\"")}\"" : field;
    }

    private static bool LooksLikeFormula(string text) =>
        text.AsSpan().TrimStart(" \"") is ['=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠', ..];

    private static bool LooksLikeValue(string text) =>
        !(text is [not '0', ..] and { Length: < 10 } && text.All(char.IsAsciiDigit))
        && text.Any(char.IsAsciiDigit)
        && (!text.Any(char.IsLetter)
            || double.TryParse(text, CultureInfo.InvariantCulture, out _)
            || DateTime.TryParse(text, CultureInfo.InvariantCulture, out _));
}
