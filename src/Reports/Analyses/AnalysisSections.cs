using MetaBridge.Reports.Pages;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Reports.Analyses;

/// <summary>The parts of an analysis's report, without their headings, for that report and for the dossier.</summary>
internal sealed class AnalysisSections(Page page, AnalyzeRequest request, AnalyzeResponse result)
{
    private readonly EffectScale scale = EffectScale.Of(result);
    private readonly AnalysisConclusion conclusion = new(result, EffectScale.Of(result));

    /// <summary>Where there is a rule, it decides, and so comes first.</summary>
    public void Headlines()
    {
        if (conclusion.Decision is { } decision)
            page.Lead(decision);
        page.Lead(conclusion.Headline);
    }

    public void Conclusion()
    {
        Headlines();
        foreach (var paragraph in conclusion.Paragraphs())
            page.Paragraph(paragraph);
    }

    public void Forest() => new StudyForest(request, result).AddTo(page);

    public void ModelProbabilities()
    {
        page.Paragraph(conclusion.BayesFactor());
        var probability = new ColumnGroup("Probability");
        var table = new Table(
            new("Model", IsText: true), new("Shared", IsText: true), new("Prior", Group: probability), new("Posterior", Group: probability),
            new("Bayes factor"), new("Log ML"), new($"{scale.Title} [{Prose.Level(result.Settings.Interval)} CrI]"));
        foreach (var (index, model) in result.Models.Index())
        {
            table.Add(
                Models.Name(index).Replace(' ', '\u00a0'), Models.Shared(index),
                Numbers.ModelProbability(model.PriorProbability, model.PriorProbability),
                Numbers.ModelProbability(model.PosteriorProbability, model.PriorProbability),
                Numbers.Exp(model.LogBayesFactor), Numbers.Fixed(model.LogMarginalLikelihood, 3), scale.Estimate(model.Effect));
        }
        var studies = result.Settings.SourcePrior is null ? "the source and target studies" : "the target studies";
        page.Add(
            table,
            $"The four models, and under each the {Estimands.Label(result.Settings.Estimand).ToLowerInvariant()} with its credible "
            + $"interval (CrI). Bayes factors are against M4; log ML is the log marginal likelihood of {studies}. A model with prior "
            + "probability 0 takes no part in the average.");
        page.Add("model-probabilities", ModelFigure.Draw(result.Models), "The models’ probabilities before and after the data.");
    }

    public void Densities()
    {
        var densities = new DensityFigure(result, scale);
        page.Add("densities", densities.Draw(), densities.Caption);
    }

    public void Summaries()
    {
        var arms = EffectScale.OfStudies(result);
        var estimand = result.Settings.Estimand;
        var used = result.TargetStudies.Where(study => !study.Dropped).ToList();
        var table = new SummaryTable(result.Settings, scale);
        table.Add($"{Estimands.Label(estimand)}, given all studies", result.Effect);
        if (estimand == Estimand.Contrast)
        {
            table.Add("Treatment arm, given its own data", result.TreatmentArm.Shrinkage, arms);
            table.Add("Control arm, given all studies", used[^1].Shrinkage, arms);
            table.Add("Control arm, given the other studies (prior)", result.PriorEffect, arms);
        }
        else if (estimand == Estimand.Trial)
        {
            table.Add("Trial’s own effect, given the other studies (prior)", result.PriorEffect);
            table.Add("Population mean, given all studies", result.PopulationMean);
        }
        else
        {
            table.Add("Population mean, given the source only (prior)", result.PriorEffect);
            if (used is [var only])
                table.Add("Trial’s own effect, given all studies", only.Shrinkage);
        }
        table.Add("Source mean, from the source alone", result.SourceEffect, arms);
        table.Add("True effect in a new target study", result.Prediction, arms);
        table.AddHeterogeneity("Target heterogeneity τ", result.Heterogeneity);
        table.AddTo(page);
    }

    public void TippingPoints()
    {
        var curves = new SensitivityCurves(
            scale,
            result.Settings,
            new(new(0, 1), "Prior probability of complete pooling, p(M1)"),
            [.. result.PoolingCurve.Select(point => new CurvePoint(point.PoolingProbability, point.Effect, point.Success))])
        {
            Own = result.Models[0].PriorProbability,
            TippingPoints = result.TippingPoints,
        };
        var findings = conclusion.TippingPoints().Any()
            ? string.Join(' ', conclusion.Robustness().Skip(1))
            : "One arm has no value that means “no effect”, and there is no success rule, so nothing can tip.";
        page.Add(
            "tipping-point",
            curves.Draw("The result against the prior probability of complete pooling"),
            "The result at other prior probabilities of M1. The other models share the rest in their own proportions (M4 takes it all if "
            + $"they have none). {findings}");
    }

    public void Reproduction(string command)
    {
        page.Provenance(result.EngineVersion, result.NumericalError, command);
        page.Request(request, result.Settings);
    }
}
