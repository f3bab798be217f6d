using MetaBridge.V1;
using Form = MetaBridge.V1.Study.DataOneofCase;

namespace MetaBridge;

/// <summary>The one description of each measure.</summary>
public static class Measures
{
    // The paper's priors for log odds ratios. They suit other effects that have no unit.
    private const double UnitlessEffectSd = 2;
    private const double UnitlessHeterogeneityScale = 0.5;

    public static IReadOnlyList<MeasureDescription> All { get; } =
    [
        new()
        {
            Measure = Measure.OddsRatio,
            FullName = "odds ratio",
            Phrase = "an odds ratio",
            ShortName = "OR",
            Spellings = ["or", "oddsratio", "petoor", "petooddsratio"],
            Scale = AnalysisScale.Log,
            RawForm = Form.Counts,
            DefaultEffectSd = UnitlessEffectSd,
            DefaultHeterogeneityScale = UnitlessHeterogeneityScale,
        },
        new()
        {
            Measure = Measure.RiskRatio,
            FullName = "risk ratio",
            Phrase = "a risk ratio",
            ShortName = "RR",
            Spellings = ["rr", "riskratio", "relativerisk"],
            Scale = AnalysisScale.Log,
            RawForm = Form.Counts,
            DefaultEffectSd = UnitlessEffectSd,
            DefaultHeterogeneityScale = UnitlessHeterogeneityScale,
        },
        new()
        {
            Measure = Measure.HazardRatio,
            FullName = "hazard ratio",
            Phrase = "a hazard ratio",
            ShortName = "HR",
            Spellings = ["hr", "hazardratio"],
            Scale = AnalysisScale.Log,
            RawForm = Form.None,
            DefaultEffectSd = UnitlessEffectSd,
            DefaultHeterogeneityScale = UnitlessHeterogeneityScale,
        },
        new()
        {
            Measure = Measure.RateRatio,
            FullName = "rate ratio",
            Phrase = "a rate ratio",
            ShortName = "IRR",
            Spellings = ["irr", "rateratio", "incidencerateratio"],
            Scale = AnalysisScale.Log,
            RawForm = Form.Rates,
            DefaultEffectSd = UnitlessEffectSd,
            DefaultHeterogeneityScale = UnitlessHeterogeneityScale,
        },
        new()
        {
            Measure = Measure.RiskDifference,
            FullName = "risk difference",
            Phrase = "a risk difference",
            ShortName = "RD",
            Spellings = ["rd", "riskdifference"],
            Scale = AnalysisScale.Identity,
            RawForm = Form.Counts,
            DefaultEffectSd = null,
            DefaultHeterogeneityScale = null,
        },
        new()
        {
            Measure = Measure.MeanDifference,
            FullName = "mean difference",
            Phrase = "a mean difference",
            ShortName = "MD",
            Spellings = ["md", "wmd", "meandifference"],
            Scale = AnalysisScale.Identity,
            RawForm = Form.Means,
            DefaultEffectSd = null,
            DefaultHeterogeneityScale = null,
        },
        new()
        {
            Measure = Measure.StandardizedMeanDifference,
            FullName = "standardized mean difference",
            Phrase = "a standardized mean difference",
            ShortName = "SMD",
            Spellings = ["smd", "standardizedmeandifference", "standardisedmeandifference", "stdmeandifference", "hedgesg"],
            Scale = AnalysisScale.Identity,
            RawForm = Form.Means,
            DefaultEffectSd = UnitlessEffectSd,
            DefaultHeterogeneityScale = UnitlessHeterogeneityScale,
        },
        new()
        {
            Measure = Measure.Generic,
            FullName = "effect",
            Phrase = "a generic estimate",
            ShortName = "effect",
            Spellings = ["generic"],
            Scale = AnalysisScale.Identity,
            RawForm = Form.None,
            DefaultEffectSd = null,
            DefaultHeterogeneityScale = null,
        },
        new()
        {
            Measure = Measure.Proportion,
            FullName = "proportion",
            Phrase = "a proportion",
            ShortName = "proportion",
            Spellings = ["proportion", "prop", "plo"],
            Scale = AnalysisScale.Logit,
            Contrast = Measure.OddsRatio,
            RawForm = Form.Proportion,
            DefaultEffectSd = UnitlessEffectSd,
            DefaultHeterogeneityScale = UnitlessHeterogeneityScale,
        },
        new()
        {
            Measure = Measure.Mean,
            FullName = "mean",
            Phrase = "a mean",
            ShortName = "mean",
            Spellings = ["mean", "mn"],
            Scale = AnalysisScale.Identity,
            Contrast = Measure.MeanDifference,
            RawForm = Form.Mean,
            DefaultEffectSd = null,
            DefaultHeterogeneityScale = null,
        },
        new()
        {
            Measure = Measure.Rate,
            FullName = "rate",
            Phrase = "a rate",
            ShortName = "rate",
            Spellings = ["rate", "incidencerate", "irln"],
            Scale = AnalysisScale.Log,
            Contrast = Measure.RateRatio,
            RawForm = Form.Rate,
            DefaultEffectSd = null,
            DefaultHeterogeneityScale = UnitlessHeterogeneityScale,
        },
    ];

    /// <summary>
    /// Stands for a measure that is missing or unknown. That has an error of its own, so this one has default priors and adds none.
    /// </summary>
    private static readonly MeasureDescription Unspecified = Describe(Measure.Generic) with
    {
        Measure = Measure.Unspecified,
        Spellings = [],
        DefaultEffectSd = UnitlessEffectSd,
        DefaultHeterogeneityScale = UnitlessHeterogeneityScale,
    };

    /// <summary>Each measure's first spelling, between bars.</summary>
    public static string Choices { get; } = string.Join('|', All.Select(measure => measure.Spellings[0]));

    /// <summary>Requests are checked with this, so a measure that has no description is refused.</summary>
    public static bool IsKnown(this Measure measure) => measure.Describe().Measure != Measure.Unspecified;

    public static MeasureDescription Describe(this Measure measure)
    {
        for (int i = 0; i < All.Count; i++)
        {
            if (All[i].Measure == measure)
                return All[i];
        }
        return Unspecified;
    }

    /// <summary>The measure with this short or full name, in any letter case, width and spacing; unspecified if there is none.</summary>
    public static Measure Parse(string name)
    {
        string spelling = Words.Letters(name);
        return All.FirstOrDefault(measure => measure.Spellings.Contains(spelling))?.Measure ?? Measure.Unspecified;
    }

    /// <summary>The measure that an estimand's effects are in: a contrast of two proportions is an odds ratio.</summary>
    public static Measure Under(this Measure measure, Estimand estimand) =>
        estimand == Estimand.Contrast ? measure.Describe().Contrast ?? measure : measure;

    public static bool IsRatio(this Measure measure) => measure.Describe().IsRatio;

    public static bool IsSingleArm(this Measure measure) => measure.Describe().IsSingleArm;

    public static bool IsGivenBy(this Measure measure, Form form) => measure.Describe().IsGivenBy(form);

    public static string FullName(this Measure measure) => measure.Describe().FullName;

    public static string ShortName(this Measure measure) => measure.Describe().ShortName;
}
