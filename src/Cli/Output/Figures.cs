using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Cli.Output;

/// <summary>Numbers for a terminal: rounded as reports round them, but with a plain minus sign, so that they can be pasted.</summary>
internal static class Figures
{
    /// <summary>The scale on which a summary is shown, with the digits that suit its interval.</summary>
    public static EffectScale ScaleOf(Summary summary, Measure measure) => new(measure, summary.Upper - summary.Lower);

    /// <summary>"1.402 [1.003, 2.399]", as a ratio for a ratio. Without a measure, the numbers are shown as they are.</summary>
    public static string Estimate(Summary summary, Measure measure = Measure.Generic) => Plain(ScaleOf(summary, measure).Estimate(summary));

    /// <summary>"OR 1.402 [1.003, 2.399]".</summary>
    public static string Named(Summary summary, Measure measure) =>
        measure is Measure.Generic or Measure.Mean ? Estimate(summary) : $"{measure.ShortName()} {Estimate(summary, measure)}";

    public static string Tau(Summary tau, HeterogeneityPrior prior) =>
        prior.Fixed is { } known ? $"tau fixed at {Brief(known.Value)}" : $"tau {Estimate(tau)}";

    /// <summary>The direction of benefit, if a rule gives one, and otherwise upwards.</summary>
    public static Direction Benefit(SuccessRule? rule) => rule?.Direction ?? Direction.Above;

    /// <summary>The probability that an effect lies on this side of no effect.</summary>
    public static double ProbabilityOf(Direction direction, Summary effect) =>
        direction == Direction.Below ? 1 - effect.ProbabilityAboveNull : effect.ProbabilityAboveNull;

    /// <summary>The title and the endpoint, if the request has either.</summary>
    public static string? Heading(Description? names) => (names?.Title ?? "", names?.Endpoint ?? "") switch
    {
        ("", "") => null,
        (var title, "") => UserText.Printable(title),
        ("", var endpoint) => $"Endpoint: {UserText.Printable(endpoint)}",
        var (title, endpoint) => $"{UserText.Printable(title)}\nEndpoint: {UserText.Printable(endpoint)}",
    };

    /// <summary>A value on the analysis scale, shown on the same scale and to the same decimals as a summary.</summary>
    public static string Like(Summary summary, Measure measure, double value) => Plain(ScaleOf(summary, measure).Value(value));

    /// <summary>An effect that the user chose, given on the analysis scale, as the reader thinks of it: as a ratio, for ratios.</summary>
    public static string Effect(double value, Measure measure) => Plain(new EffectScale(measure, Math.Abs(value)).Setting(value));

    /// <summary>Never rounded to certainty, nor across one of the marks.</summary>
    public static string Probability(double p, params double[] marks) => Plain(Numbers.Probability(p, marks));

    /// <summary>A Bayes factor from its logarithm: "5.1", or "1/30.9" below 1.</summary>
    public static string BayesFactor(double log)
    {
        double size = Math.Abs(log);
        string factor = size < Math.Log(100) ? Numbers.Fixed(Math.Exp(size), 1) : Numbers.Exp(size);
        return log < 0 && factor != "1.0" ? $"1/{factor}" : factor;
    }

    /// <summary>Up to four significant digits.</summary>
    public static string Brief(double value) => Plain(Numbers.Brief(value, 4));

    /// <summary>"shortest 95% interval".</summary>
    public static string Of(Interval interval) =>
        $"{(interval.Kind == IntervalKind.Central ? "central" : "shortest")} {Prose.Level(interval)} interval";

    /// <summary>"P(OR &gt; 1)".</summary>
    public static string Event(Measure measure, Direction direction, double threshold) =>
        $"P({measure.ShortName()} {(direction == Direction.Below ? '<' : '>')} {Effect(threshold, measure)})";

    /// <summary>"P(OR &gt; 1) &gt;= 0.975", and likewise each further rule.</summary>
    public static string Of(SuccessRule rule, Measure measure) =>
        Prose.List([.. rule.Also.Prepend(rule).Select(part => $"{Event(measure, part.Direction, part.Threshold)} >= {part.Probability}")]);

    /// <summary>"log OR" for a ratio, and otherwise the measure itself.</summary>
    public static string AnalysisScale(Measure measure) => measure.Describe().OnAnalysisScale(measure.ShortName());

    /// <summary>With the decimals that suit a quantity of this size, whatever the unit.</summary>
    public static string Within(double value, double size) => Plain(Numbers.Fixed(value, Numbers.Decimals(size, size < 0.1 ? 2 : 3)));

    /// <summary>A report's words, with the keyboard's own minus and quotes, and no marks of writing direction.</summary>
    public static string Plain(string typeset) => typeset.Replace('−', '-').Replace('’', '\'').Replace('“', '"').Replace('”', '"')
        .Replace("\u2068", "").Replace("\u2069", "");
}
