using MetaBridge.V1;

namespace MetaBridge.Tables;

/// <summary>The names that people give to the measures.</summary>
public static class Measures
{
    /// <summary>The measure with this short or full name, in any letter case; unspecified if there is none.</summary>
    public static Measure Parse(string name) => Words.Letters(name) switch
    {
        "or" or "oddsratio" or "petoor" or "petooddsratio" => Measure.OddsRatio,
        "rr" or "riskratio" or "relativerisk" => Measure.RiskRatio,
        "hr" or "hazardratio" => Measure.HazardRatio,
        "irr" or "rateratio" or "incidencerateratio" => Measure.RateRatio,
        "rd" or "riskdifference" => Measure.RiskDifference,
        "md" or "wmd" or "meandifference" => Measure.MeanDifference,
        "smd" or "standardizedmeandifference" or "standardisedmeandifference" or "stdmeandifference" or "hedgesg"
            => Measure.StandardizedMeanDifference,
        "generic" => Measure.Generic,
        _ => Measure.Unspecified,
    };

    public static bool IsRatio(this Measure measure) =>
        measure is Measure.OddsRatio or Measure.RiskRatio or Measure.HazardRatio or Measure.RateRatio;

    /// <summary>The name in running text, such as "odds ratio".</summary>
    public static string FullName(this Measure measure) => measure switch
    {
        Measure.OddsRatio => "odds ratio",
        Measure.RiskRatio => "risk ratio",
        Measure.HazardRatio => "hazard ratio",
        Measure.RateRatio => "rate ratio",
        Measure.RiskDifference => "risk difference",
        Measure.MeanDifference => "mean difference",
        Measure.StandardizedMeanDifference => "standardized mean difference",
        _ => "effect",
    };

    /// <summary>The name before a number, such as "OR".</summary>
    public static string ShortName(this Measure measure) => measure switch
    {
        Measure.OddsRatio => "OR",
        Measure.RiskRatio => "RR",
        Measure.HazardRatio => "HR",
        Measure.RateRatio => "IRR",
        Measure.RiskDifference => "RD",
        Measure.MeanDifference => "MD",
        Measure.StandardizedMeanDifference => "SMD",
        _ => "effect",
    };
}
