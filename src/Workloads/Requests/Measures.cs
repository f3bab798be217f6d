using MetaBridge.Engine;
using MetaBridge.V1;

namespace MetaBridge.Workloads;

/// <summary>The check of a request's measure, and the engine's name for it.</summary>
internal static class Measures
{
    public static BinaryMeasure? FromCounts(this Measure measure) => measure switch
    {
        Measure.OddsRatio => BinaryMeasure.OddsRatio,
        Measure.RiskRatio => BinaryMeasure.RiskRatio,
        Measure.RiskDifference => BinaryMeasure.RiskDifference,
        _ => null,
    };

    public static string Name(this Measure measure) => measure.Describe().Phrase;

    /// <summary>The request's measure, or the odds ratio if it names none and holds only counts. Unspecified if that fails.</summary>
    public static Measure Resolve(Measure measure, bool onlyCounts, string field, Checks checks)
    {
        if (measure.IsKnown())
            return measure;
        if (measure == Measure.Unspecified && onlyCounts)
            return Measure.OddsRatio;
        checks.Fail(field, measure == Measure.Unspecified
            ? "is required unless all studies are counts: say what they estimate, such as MEASURE_ODDS_RATIO or MEASURE_GENERIC"
            : $"{(int)measure} is not a known measure");
        return Measure.Unspecified;
    }
}
