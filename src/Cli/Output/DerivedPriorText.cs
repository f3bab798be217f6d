using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Cli.Output;

/// <summary>A prior derived from the source, for a reader.</summary>
internal static class DerivedPriorText
{
    public static string Of(DerivePriorResponse result)
    {
        var settings = result.Settings;
        string studies = Numbers.Count(result.SourceStudies.Count(study => !study.Dropped), "source study", "source studies");
        string headline = $"Prior for a new study: {Figures.Named(result.Prediction, settings.Measure)}\n"
            + $"This is the meta-analytic-predictive prior of its true {settings.Measure.FullName()}.\n"
            + $"Median and {Figures.Of(settings.Interval)}{SettingsText.IfExact(settings.Likelihood)}, from {studies}.";
        var summaries = new TextTable("ll")
            .Add("Worth to one new trial", SettingsText.Worth(SampleSizes.Worth(result), result.EffectiveSampleSize, result.Warnings))
            .Add("Mean in the source population", Figures.Named(result.MeanEffect, settings.Measure))
            .Add("Heterogeneity", Figures.Tau(result.Heterogeneity, settings.Prior.Heterogeneity));
        string use = "To borrow from it: --export FILE.json here, and then --source-prior FILE.json --heterogeneity-prior fixed:0.";
        return SettingsText.Paragraphs(
            Figures.Heading(settings.Description), headline, summaries.ToString(), Mixture(result), SettingsText.Priors(settings), use);
    }

    private static string Mixture(DerivePriorResponse result)
    {
        var (family, components) = result.Mixture.AsMixture();
        var measure = result.Settings.Measure;
        var (kind, first, second) = family switch
        {
            MixtureKind.Beta => ("beta distributions of the proportion", "a", "b"),
            MixtureKind.Gamma => ("gamma distributions of the rate", "Shape", "Rate"),
            _ => ($"normal distributions of the {Figures.AnalysisScale(measure)}", "Mean", "SD"),
        };
        var table = new TextTable("rrr")
            .Add($"As a mixture of {kind}, within {Numbers.Brief(result.MixtureDistance, 2)} of its distribution function")
            .Add("  Weight", first, second);
        foreach (var component in components)
        {
            // A mean needs the decimals of its SD, however far it lies from 0.
            int decimals = Numbers.Decimals(component.Second, 4);
            string firstValue = family == MixtureKind.Normal ? Numbers.Fixed(component.First, decimals) : Numbers.Brief(component.First, 4);
            table.Add(Numbers.Apart(component.Weight, 4, 0, 1), Figures.Plain(firstValue), Figures.Brief(component.Second));
        }

        return Figures.Plain(table.ToString());
    }
}
