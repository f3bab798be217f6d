using MetaBridge.V1;

namespace MetaBridge.App;

/// <summary>The scale on which a threshold was typed.</summary>
public enum ThresholdScale
{
    Analysis,
    Ratio,

    /// <summary>One arm's proportion, rate or mean itself.</summary>
    Natural,
}

/// <summary>An effect to beat, as the user typed it.</summary>
public sealed record Threshold(double Value, ThresholdScale Scale = ThresholdScale.Analysis)
{
    /// <summary>On the analysis scale. A value that has no meaning for the measure is refused.</summary>
    /// <param name="measure">That of the estimand.</param>
    public double Convert(Measure measure, Setting setting, Origin origin)
    {
        // A request that names no measure is of odds ratios, or else is refused.
        var description = (measure.IsKnown() ? measure : Measure.OddsRatio).Describe();
        double converted = Scale == ThresholdScale.Analysis ? Value : description.ToAnalysisScale(Value);
        string? fault = Scale switch
        {
            ThresholdScale.Ratio when !description.IsRatio => $"the effect is {description.Phrase}, which is no ratio.",
            ThresholdScale.Natural when !description.IsSingleArm => $"the effect is {description.Phrase}, and not one arm's own value.",
            _ when double.IsFinite(converted) => null,
            _ => $"{description.Phrase} must be {(description.Scale == AnalysisScale.Logit ? "between 0 and 1" : "above 0")}, "
                + $"but this is {Value}.",
        };
        if (fault is null)
            return converted;
        origin.Refuse(setting, fault);
        return 0;
    }
}

/// <summary>A rule that must be met besides the first, in the same direction.</summary>
public sealed record FurtherRule(Threshold Threshold, double Probability);
