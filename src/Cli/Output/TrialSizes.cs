using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Cli.Output;

/// <summary>Effective sample sizes in words. Only the prior of one trial is "worth" patients.</summary>
internal static class TrialSizes
{
    /// <summary>What a trial's own prior is worth, if that is known.</summary>
    public static EffectiveSampleSize? OfTrial(AnalyzeResponse result) =>
        result.Settings.Estimand is Estimand.Trial or Estimand.Contrast ? result.EffectiveSampleSize : result.TrialSampleSize;

    /// <summary>"41.9 patients by ELIR, 20.5 by moments (unit SD 88)".</summary>
    public static string Of(EffectiveSampleSize size, Measure measure)
    {
        string unit = measure == Measure.Rate && size.UnitSd == 0 ? "units of time at risk" : "patients";
        string unitSd = size.UnitSd > 0 ? $" (unit SD {Numbers.Brief(size.UnitSd, 4)})" : "";
        return $"{Numbers.Fixed(size.Elir, 1)} {unit} by ELIR, {Numbers.Fixed(size.Moment, 1)} by moments{unitSd}";
    }
}
