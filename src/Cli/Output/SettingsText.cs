using MetaBridge.App;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Cli.Output;

/// <summary>What every kind of result says about its settings.</summary>
internal static class SettingsText
{
    public static string IfExact(Likelihood likelihood) => likelihood == Likelihood.Exact ? ", with exact likelihoods" : "";

    /// <summary>Those that are present, with a blank line between them.</summary>
    public static string Paragraphs(params string?[] paragraphs) => string.Join("\n\n", paragraphs.OfType<string>());

    public static string Priors(Settings settings)
    {
        var table = new TextTable("ll").Add(settings.Measure == Measure.Mean
            ? "Priors, in the outcome's own unit"
            : $"Priors, on the {Figures.AnalysisScale(settings.Measure)} scale");
        void Add(string name, EffectPrior? prior)
        {
            if (prior is not null)
                table.Add($"  {name}", $"{PriorText.Of(prior)} ({PriorText.ParametersOf(prior)})");
        }

        Add("Effect", settings.Prior.Effect);
        Add("Source", settings.SourcePrior);
        Add("Treatment arm", settings.TreatmentPrior);
        var heterogeneity = settings.Prior.Heterogeneity;
        return table.Add("  Heterogeneity", $"{PriorText.Of(heterogeneity)} ({PriorText.ParametersOf(heterogeneity)})").ToString();
    }

    /// <param name="worth">From <see cref="SampleSizes"/>.</param>
    public static string Worth(string? worth, EffectiveSampleSize? size, IEnumerable<Warning> warnings) =>
        size is not null
            ? Figures.Plain($"{worth} by ELIR, {SampleSizes.Count(size.Moment)} by moments")
                + (size.UnitSd > 0 ? $" (unit SD {Figures.Brief(size.UnitSd)})" : "")
        : warnings.Any(warning => warning.Code == WarningCode.NoSampleSize) ? "not defined: see the warning"
        : "unknown without the studies' sizes; give --unit-sd";

    /// <summary>For standard error, where the results themselves give the rule on the analysis scale only.</summary>
    public static string? Rule(SuccessRule? rule, Measure measure) => rule is null ? null : $"Success is {Figures.Of(rule, measure)}.";

    public static string? Rule(Settings settings) => Rule(settings.Success, settings.Measure.Under(settings.Estimand));
}
