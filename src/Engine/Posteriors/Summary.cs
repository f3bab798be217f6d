namespace MetaBridge.Engine;

/// <summary>Which credible interval to report.</summary>
public enum IntervalKind
{
    /// <summary>The shortest single interval on the analysis scale, also where there are two modes.</summary>
    Shortest,

    /// <summary>The interval with equal tails.</summary>
    Central,
}

/// <summary>How intervals are formed.</summary>
/// <param name="level">The probability inside, from 0.01 to 0.9999.</param>
/// <param name="kind">Shortest or central.</param>
public sealed class IntervalRule(double level, IntervalKind kind)
{
    internal const double LowestLevel = 0.01, HighestLevel = 0.9999;

    /// <summary>The shortest 95% interval.</summary>
    public static IntervalRule Default { get; } = new(0.95, IntervalKind.Shortest);

    /// <summary>The probability inside.</summary>
    public double Level { get; } = Require.Between(level, LowestLevel, HighestLevel);

    /// <summary>Shortest or central.</summary>
    public IntervalKind Kind => kind;
}

/// <summary>The side of a threshold on which a treatment is of benefit.</summary>
public enum Direction
{
    /// <summary>Higher effects are better.</summary>
    Above,

    /// <summary>Lower effects are better.</summary>
    Below,
}

/// <summary>Success is an effect beyond a threshold, with at least a given posterior probability.</summary>
/// <param name="direction">The side of benefit.</param>
/// <param name="threshold">The threshold, on the analysis scale.</param>
/// <param name="probability">The probability needed.</param>
public sealed class SuccessRule(Direction direction, double threshold, double probability)
{
    /// <summary>The side of benefit.</summary>
    public Direction Direction => direction;

    /// <summary>The threshold, on the analysis scale.</summary>
    public double Threshold { get; } = Require.Finite(threshold);

    /// <summary>The probability needed.</summary>
    public double Probability { get; } = Require.Between(probability, 0, 1);

    /// <summary>Whether a posterior probability of lying beyond the threshold is enough.</summary>
    public bool IsMetBy(double probabilityBeyond) => probabilityBeyond >= Probability;

    internal double Beyond(double cdfAtThreshold) => direction == Direction.Above ? 1 - cdfAtThreshold : cdfAtThreshold;
}

/// <summary>A distribution in brief, on the analysis scale.</summary>
public readonly record struct Summary
{
    /// <summary>The point estimate.</summary>
    public double Median { get; internal init; }

    /// <summary>The mean.</summary>
    public double Mean { get; internal init; }

    /// <summary>The standard deviation, or null if it does not exist.</summary>
    public double? Sd { get; internal init; }

    /// <summary>The interval's lower end.</summary>
    public double Lower { get; internal init; }

    /// <summary>The interval's upper end.</summary>
    public double Upper { get; internal init; }

    /// <summary>The probability of a value above 0.</summary>
    public double ProbabilityAboveNull { get; internal init; }

    /// <summary>
    /// The estimated error of the median and the interval's ends, as a fraction of the SD (of the width, if there is no SD).
    /// </summary>
    public double RelativeError { get; internal init; }

    /// <summary>Whether another interval is as short, so that the choice between them is arbitrary.</summary>
    public bool IntervalIsTied { get; internal init; }

    /// <summary>Summarises a distribution whose values, and <paramref name="mean"/>, are measured from <paramref name="origin"/>.</summary>
    internal static Summary Of(Distribution distribution, double mean, double variance, double origin, IntervalRule rule)
    {
        var (median, interval) = (distribution.Quantile(0.5), CredibleInterval.Of(distribution, rule));
        double? sd = double.IsFinite(variance) ? Math.Sqrt(variance) : null;
        double rounding = Special.Rounding / 2 * Math.Abs(origin + median.X);
        return new()
        {
            Median = origin + median.X,
            Mean = origin + mean,
            Sd = sd,
            Lower = origin + interval.Lower,
            Upper = origin + interval.Upper,
            ProbabilityAboveNull = 1 - distribution.Cdf(-origin),
            RelativeError = (Math.Max(interval.Error, distribution.Error / Math.Abs(median.Density)) + rounding) / (sd ?? interval.Width),
            IntervalIsTied = interval.IsTied,
        };
    }

    internal static Summary Of(NormalMixture mixture, double origin, IntervalRule rule) =>
        Of(mixture.Tabulate(), mixture.Mean, mixture.Variance, origin, rule);
}
