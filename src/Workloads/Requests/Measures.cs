using MetaBridge.Engine;
using MetaBridge.V1;

namespace MetaBridge.Workloads;

/// <summary>What follows from the choice of measure.</summary>
internal static class Measures
{
    public static bool IsRatio(this Measure measure) =>
        measure is Measure.OddsRatio or Measure.RiskRatio or Measure.HazardRatio or Measure.RateRatio;

    /// <summary>Whether effects have no unit, so that the default priors mean something.</summary>
    public static bool HasDefaultPriors(this Measure measure) =>
        measure is not (Measure.RiskDifference or Measure.MeanDifference or Measure.Generic);

    public static BinaryMeasure? FromCounts(this Measure measure) => measure switch
    {
        Measure.OddsRatio => BinaryMeasure.OddsRatio,
        Measure.RiskRatio => BinaryMeasure.RiskRatio,
        Measure.RiskDifference => BinaryMeasure.RiskDifference,
        _ => null,
    };

    public static string Name(this Measure measure) => measure switch
    {
        Measure.OddsRatio => "an odds ratio",
        Measure.RiskRatio => "a risk ratio",
        Measure.HazardRatio => "a hazard ratio",
        Measure.RateRatio => "a rate ratio",
        Measure.RiskDifference => "a risk difference",
        Measure.MeanDifference => "a mean difference",
        Measure.StandardizedMeanDifference => "a standardized mean difference",
        _ => "a generic estimate",
    };

    /// <summary>The request's measure, or the odds ratio if it names none and holds only counts. Unspecified if that fails.</summary>
    public static Measure Resolve(Measure measure, bool onlyCounts, string field, Checks checks)
    {
        if (measure is > Measure.Unspecified and <= Measure.Generic)
            return measure;
        if (measure == Measure.Unspecified && onlyCounts)
            return Measure.OddsRatio;
        checks.Fail(field, measure == Measure.Unspecified
            ? "is required unless all studies are counts: say what they estimate, such as MEASURE_ODDS_RATIO or MEASURE_GENERIC"
            : $"{(int)measure} is not a known measure");
        return Measure.Unspecified;
    }
}
