using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Cli.Output;

/// <summary>Each population before and after borrowing, in one table.</summary>
internal static class EachTargetText
{
    public static string Of(IReadOnlyList<AnalyzeResponse> results)
    {
        var settings = results[0].Settings;
        string name = settings.Measure.ShortName();
        string[] decision = settings.Success is null ? [] : ["Success"];
        var table = new TextTable("lrllrl")
            .Add(["Population", "Studies", $"Alone (M4): {name}", $"With borrowing: {name}", "p(M1|data)", .. decision]);
        foreach (var result in results)
        {
            var pooling = result.Models[0];
            string[] met = result.Success is { } success ? [success.Met ? "met" : "not met"] : [];
            table.Add(
            [
                result.Settings.Description.Target,
                Numbers.Count(result.TargetStudies.Count(study => !study.Dropped)),
                Figures.Estimate(result.Models[^1].Effect, settings.Measure),
                Figures.Estimate(result.Effect, settings.Measure),
                Numbers.ModelProbability(pooling.PosteriorProbability, pooling.PriorProbability),
                .. met,
            ]);
        }

        string subject = Estimands.Subject(settings.Estimand, settings.Measure, names: null);
        string introduction = $"Each population in turn as the target, borrowing from all the others. The estimand is {subject}.\n"
            + $"Posterior median and {Figures.Of(settings.Interval)}{SettingsText.IfExact(settings.Likelihood)}; "
            + $"weights {Prose.Of(settings.Prior.ModelWeights)}. {SettingsText.Rule(settings)}".TrimEnd();
        return SettingsText.Paragraphs(
            Figures.Heading(settings.Description), introduction, table.ToString(), SettingsText.Priors(settings));
    }
}
