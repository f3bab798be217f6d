using System.Globalization;
using MetaBridge.V1;
using static MetaBridge.V1.HeterogeneityPrior.Types;
using Range = MetaBridge.V1.Range;

namespace MetaBridge.App;

/// <summary>The short forms of priors, rules and ranges. Each throws a <see cref="FormatException"/> that shows the right form.</summary>
public static class ShortForms
{
    public const string EffectPriors = "normal:MEAN,SD or mixture:WEIGHT,MEAN,SD/WEIGHT,MEAN,SD/...; for an exact proportion or rate also "
        + "beta:A,B, gamma:SHAPE,RATE, beta-mixture:WEIGHT,A,B/... or gamma-mixture:WEIGHT,SHAPE,RATE/...";

    public const string FurtherRules = "ratio:R,P, natural:X,P or threshold:X,P, each with the probability P of beating it";

    public const string HeterogeneityPriors = "half-normal:SCALE, half-cauchy:SCALE, half-logistic:SCALE, exponential:SCALE, "
        + "half-student-t:SCALE,DF, lomax:SCALE,SHAPE, log-normal:LOG_MEAN,LOG_SD, uniform:UPPER or fixed:TAU";

    public static ModelWeights Weights(string text) => NumbersIn(text) is [var m1, var m2, var m3, var m4]
        ? Weights(m1, m2, m3, m4)
        : throw new FormatException("write four weights, for M1 to M4, as in 1,0,0,1.");

    public static ModelWeights Weights(double m1, double m2, double m3, double m4) =>
        new() { CompletePooling = m1, EffectPooling = m2, HeterogeneityPooling = m3, Standalone = m4 };

    public static EffectPrior EffectPrior(string text)
    {
        var wrong = new FormatException($"write {EffectPriors}");
        return Family(text) switch
        {
            ("normal", var rest) when NumbersIn(rest) is [var mean, var sd] => new() { Normal = new() { Mean = mean, Sd = sd } },
            ("mixture" or "normalmixture", var rest) => Mixture(MixtureKind.Normal, rest),
            ("beta", var rest) when !rest.Contains('/') => Mixture(MixtureKind.Beta, $"1,{rest}"),
            ("betamixture", var rest) => Mixture(MixtureKind.Beta, rest),
            ("gamma", var rest) when !rest.Contains('/') => Mixture(MixtureKind.Gamma, $"1,{rest}"),
            ("gammamixture", var rest) => Mixture(MixtureKind.Gamma, rest),
            _ => throw wrong,
        };

        EffectPrior Mixture(MixtureKind family, string parts) => PriorParameters.Mixture(family, parts.Split('/').Select(Component));

        MixturePart Component(string part) =>
            NumbersIn(part) is [var weight, var first, var second] ? new(weight, first, second) : throw wrong;
    }

    public static FurtherRule FurtherRule(string text)
    {
        var (scale, rest) = Family(text);
        return (scale, NumbersIn(rest)) switch
        {
            ("threshold", [var value, var probability]) => new(new(value), probability),
            ("ratio", [var value, var probability]) => new(new(value, ThresholdScale.Ratio), probability),
            ("natural", [var value, var probability]) => new(new(value, ThresholdScale.Natural), probability),
            _ => throw new FormatException($"write {FurtherRules}."),
        };
    }

    public static HeterogeneityPrior HeterogeneityPrior(string text)
    {
        var (family, rest) = Family(text);
        return (family, NumbersIn(rest)) switch
        {
            ("halfnormal", [var scale]) => new() { HalfNormal = new Scaled { Scale = scale } },
            ("halfcauchy", [var scale]) => new() { HalfCauchy = new Scaled { Scale = scale } },
            ("halflogistic", [var scale]) => new() { HalfLogistic = new Scaled { Scale = scale } },
            ("exponential", [var scale]) => new() { Exponential = new Scaled { Scale = scale } },
            ("halfstudentt" or "halft", [var scale, var df]) =>
                new() { HalfStudentT = new HalfStudentT { Scale = scale, DegreesOfFreedom = df } },
            ("lomax", [var scale, var shape]) => new() { Lomax = new Lomax { Scale = scale, Shape = shape } },
            ("lognormal", [var mean, var sd]) => new() { LogNormal = new LogNormal { LogMean = mean, LogSd = sd } },
            ("uniform", [var upper]) => new() { Uniform = new Uniform { Upper = upper } },
            ("fixed", [var tau]) => new() { Fixed = new Fixed { Value = tau } },
            _ => throw new FormatException($"write {HeterogeneityPriors}."),
        };
    }

    public static Range Range(string text)
    {
        bool logarithmic = text.EndsWith(":log", StringComparison.OrdinalIgnoreCase);
        return NumbersIn(logarithmic ? text[..^4] : text, ':') is [var from, var to, var count] && double.IsInteger(count)
            && count <= int.MaxValue
            ? new Range { From = from, To = to, Count = (int)count, Logarithmic = logarithmic }
            : throw new FormatException("write FROM:TO:COUNT, as in 0:1:11. Add :log to space the logarithms evenly.");
    }

    private static (string Name, string Parameters) Family(string text) =>
        text.Split(':', 2) is [var name, var parameters] ? (name.Trim().Replace("-", "").ToLowerInvariant(), parameters) : ("", "");

    /// <summary>The finite numbers in a list; null if it holds anything else.</summary>
    public static double[]? NumbersIn(string text, char separator = ',')
    {
        string[] parts = text.Replace('−', '-').Split(separator);
        var numbers = new double[parts.Length];
        for (int i = 0; i < parts.Length; i++)
        {
            if (!double.TryParse(parts[i], NumberStyles.Float, CultureInfo.InvariantCulture, out numbers[i])
                || !double.IsFinite(numbers[i]))
                return null;
        }

        return numbers;
    }
}
