using System.Globalization;
using MetaBridge.Tables;
using MetaBridge.V1;

namespace MetaBridge.Cli.Output;

/// <summary>Numbers, rounded for a reader.</summary>
internal static class Figures
{
    /// <summary>"1.402 [1.003, 2.399]", on the ratio scale if there is one.</summary>
    public static string Estimate(Summary summary) =>
        $"{Like(summary, summary.Median)} [{Like(summary, summary.Lower)}, {Like(summary, summary.Upper)}]";

    /// <summary>A value on the analysis scale, shown on the same scale and to the same decimals as a summary.</summary>
    public static string Like(Summary summary, double value) => summary.Ratio is { } ratio
        ? Ratio(Math.Exp(value), ratio.Upper - ratio.Lower)
        : Within(value, summary.Upper - summary.Lower);

    /// <summary>A value on the analysis scale as the reader thinks of it: as a ratio, for ratios.</summary>
    public static string Effect(double value, Measure measure) => Brief(measure.IsRatio() ? Math.Exp(value) : value);

    /// <summary>Three decimals. Only a probability of exactly 0 or 1 is shown as certain.</summary>
    public static string Probability(double p) => p is > 0 and < 0.0005 ? "<0.001" : p is >= 0.9995 and < 1 ? ">0.999" : Format(p, "F3");

    /// <summary>A Bayes factor from its logarithm: "5.1", or "1/30.9" below 1.</summary>
    public static string BayesFactor(double log)
    {
        double size = Math.Abs(log), power = size / Math.Log(10);
        string factor = power < 5 ? Format(Math.Exp(size), power < 3 ? "F1" : "F0") : $"10^{Format(power, "F1")}";
        return log < 0 && factor != "1.0" ? $"1/{factor}" : factor;
    }

    /// <summary>Up to four significant digits.</summary>
    public static string Brief(double value) => Format(value, Math.Abs(value) is >= 1e4 and < 1e9 ? "F0" : "G4");

    /// <summary>"shortest 95% interval".</summary>
    public static string Of(Interval interval) =>
        $"{(interval.Kind == IntervalKind.Central ? "central" : "shortest")} {Format(100 * interval.Level, "0.####")}% interval";

    /// <summary>"P(OR &gt; 1)".</summary>
    public static string Event(Measure measure, Direction direction, double threshold) =>
        $"P({measure.ShortName()} {(direction == Direction.Below ? '<' : '>')} {Effect(threshold, measure)})";

    /// <summary>"P(OR &gt; 1) &gt;= 0.975".</summary>
    public static string Of(SuccessRule rule, Measure measure) =>
        $"{Event(measure, rule.Direction, rule.Threshold)} >= {Format(rule.Probability, "G10")}";

    /// <summary>"log OR" for a ratio, and otherwise the measure itself.</summary>
    public static string AnalysisScale(Measure measure) => measure.IsRatio() ? $"log {measure.ShortName()}" : measure.ShortName();

    public static string Count(long count, string one, string many) => $"{Format(count, "N0")} {(count == 1 ? one : many)}";

    /// <summary>With the decimals that suit an interval of this width, whatever the unit.</summary>
    public static string Within(double value, double width)
    {
        double digits = Math.Floor(Math.Log10(width));
        int decimals = !double.IsFinite(digits) ? 3 : (int)Math.Max(0, digits >= 0 ? 3 - digits : Math.Max(3, 1 - digits));
        return decimals > 9 || Math.Abs(value) >= 1e12 ? Format(value, "G6") : Format(value, $"F{decimals}");
    }

    public static string Format(double value, string format) => value.ToString(format, CultureInfo.InvariantCulture);

    private static string Ratio(double value, double width) =>
        value is < 0.01 or >= 1e5 ? Format(value, "G3") : value >= 100 ? Format(value, "F1") : Within(value, Math.Min(width, 1));
}
