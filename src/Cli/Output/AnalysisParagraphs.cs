using MetaBridge.App;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Cli.Output;

/// <summary>One analysis for a reader, with the most important first.</summary>
internal sealed class AnalysisParagraphs(AnalyzeResponse result)
{
    private readonly Settings settings = result.Settings;

    /// <summary>The measure of the estimand. It differs from the studies' for a contrast.</summary>
    private readonly Measure measure = result.Settings.Measure.Under(result.Settings.Estimand);

    private bool IsAboutTrial => !Estimands.IsPopulationMean(settings.Estimand);

    public IEnumerable<string> All()
    {
        if (Figures.Heading(settings.Description) is { } heading)
            yield return heading;
        yield return Headline();
        if (Decision() is { Length: > 0 } decision)
            yield return decision;
        yield return ModelTable();
        yield return SettingsText.Priors(settings);
        yield return Summaries();
        yield return Studies();
    }

    private static int Used(IEnumerable<StudyResult> studies) => studies.Count(study => !study.Dropped);

    private string Headline()
    {
        string name = settings.Estimand switch { Estimand.Trial => "Trial effect", Estimand.Contrast => "Contrast", _ => "Target effect" };
        string source = settings.SourcePrior is null
            ? $"{Used(result.TargetStudies)} target and {Used(result.SourceStudies)} source studies"
            : $"{Numbers.Count(Used(result.TargetStudies), "target study", "target studies")} and a source prior";
        var direction = Figures.Benefit(settings.Success);
        string benefit = measure.IsSingleArm() ? ""
            : $" {Figures.Event(measure, direction, 0)}: {Figures.Probability(Figures.ProbabilityOf(direction, result.Effect))}.";
        var lines = new TextTable("l")
            .Add($"{name}: {Figures.Named(result.Effect, measure)}")
            .Add(Figures.Plain($"This is {Estimands.Subject(result)}."))
            .Add($"Posterior median and {Figures.Of(settings.Interval)}{SettingsText.IfExact(settings.Likelihood)}, "
                + $"from {source}.{benefit}");
        if (result.Warnings.Any(warning => warning.Code == WarningCode.OneTargetStudy))
        {
            var own = result.TargetStudies.Last(study => !study.Dropped).Shrinkage;
            lines.Add($"The one trial's own effect is {Figures.Named(own, measure)}. To decide on that, give --estimand trial.");
        }

        return lines.ToString();
    }

    private string Decision()
    {
        var table = new TextTable("ll");
        if (result.Success is { } success)
        {
            table.Add("Success", success.Met ? "met" : "not met");
            double[] probabilities = [success.Probability, .. success.Also?.Probabilities ?? []];
            foreach (var (rule, probability) in settings.Success.Also.Prepend(settings.Success).Zip(probabilities))
            {
                table.Add("", $"{Figures.Event(measure, rule.Direction, rule.Threshold)} is "
                    + $"{Figures.Probability(probability, rule.Probability)}, and must be at least {rule.Probability}");
            }
        }

        string heading = "Tipping points";
        foreach (var (subject, stretches) in new AnalysisConclusion(result, EffectScale.Of(result)).TippingPoints())
        {
            table.Add(heading, Figures.Plain($"{subject} {stretches}"));
            heading = "";
        }

        return table.ToString();
    }

    private string ModelTable()
    {
        var table = new TextTable("lrrrl")
            .Add("Model", "Prior", "Posterior", "Bayes factor vs M4", $"{Prose.Capitalised(measure.ShortName())} under this model");
        foreach (int i in Models.All)
        {
            var model = result.Models[i];
            string Probability(double p) => Numbers.ModelProbability(p, model.PriorProbability);
            table.Add(Models.Name(i), Probability(model.PriorProbability), Probability(model.PosteriorProbability),
                Figures.BayesFactor(model.LogBayesFactor), Figures.Estimate(model.Effect, measure));
        }

        double log = result.Models[0].LogBayesFactor;
        return table.Add($"Bayes factor {Figures.BayesFactor(Math.Abs(log))} for {(log >= 0 ? "M1 against M4" : "M4 against M1")}.")
            .ToString();
    }

    private string Summaries()
    {
        string Named(Summary summary) => Figures.Named(summary, settings.Measure);
        string trial = settings.Estimand == Estimand.Contrast ? "the control arm" : "the trial";
        var table = new TextTable("ll")
            .Add(settings.SourcePrior is null ? "Source studies alone" : "Source prior alone", Named(result.SourceEffect))
            .Add(IsAboutTrial ? $"Prior for {trial}, given the others" : "Prior for the target, given the source",
                Named(result.PriorEffect));
        if (IsAboutTrial)
            table.Add("Mean in the target population", Named(result.PopulationMean));
        table.Add("Prediction for a new target study", Named(result.Prediction))
            .Add("Heterogeneity in the target", Figures.Tau(result.Heterogeneity, settings.Prior.Heterogeneity))
            .Add($"Worth of the prior to {(IsAboutTrial ? trial : "one new trial")}",
                SettingsText.Worth(SampleSizes.Worth(result), SampleSizes.OfTrial(result), result.Warnings));
        return table.ToString();
    }

    private string Studies()
    {
        var table = new TextTable("lrl").Add("Target study", "Observed", "Shrinkage estimate");
        void Add(string label, StudyResult study)
        {
            string[] cells = study.Dropped
                ? ["left out"]
                : [Figures.Like(study.Shrinkage, settings.Measure, study.Value), Figures.Named(study.Shrinkage, settings.Measure)];
            table.Add([label, .. cells]);
        }

        foreach (var study in result.TargetStudies)
            Add(study.Label, study);
        if (result.TreatmentArm is { } arm)
            Add($"{arm.Label} (treatment arm)".TrimStart(), arm);
        return table.ToString();
    }
}
