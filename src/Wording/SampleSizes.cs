using MetaBridge.V1;

namespace MetaBridge.Wording;

/// <summary>
/// What a prior is worth. Only the prior of one trial's effect is counted in patients: that of a population mean leaves out the
/// heterogeneity, and would overstate what any trial gains.
/// </summary>
public static class SampleSizes
{
    /// <summary>The size that belongs to a trial's prior, if it could be computed.</summary>
    public static EffectiveSampleSize? OfTrial(AnalyzeResponse result) =>
        Estimands.IsPopulationMean(result.Settings.Estimand) ? result.TrialSampleSize : result.EffectiveSampleSize;

    /// <summary>Completes "the prior is worth ...", such as "41.9 patients". Null if there is no size.</summary>
    public static string? Worth(AnalyzeResponse result) => OfTrial(result) is { } size ? Worth(size, result.Settings) : null;

    public static string? Worth(DerivePriorResponse result) =>
        result.EffectiveSampleSize is { } size ? Worth(size, result.Settings) : null;

    public static string Count(double size) => Numbers.Fixed(size, Math.Clamp(Numbers.Decimals(Math.Abs(size), 3), 0, 3));

    private static string Worth(EffectiveSampleSize size, Settings settings) => Count(size.Elir)
        + (settings.Measure == Measure.Rate && size.UnitSd == 0 ? " units of time at risk"
            : settings.Estimand == Estimand.Contrast ? " control patients"
            : " patients");
}
