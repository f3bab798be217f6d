using MetaBridge.Reports.Pages;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Reports.Analyses;

internal sealed class AnalysisPage
{
    private readonly AnalyzeRequest request;
    private readonly AnalyzeResponse result;
    private readonly EffectScale scale;
    private readonly AnalysisConclusion conclusion;
    private readonly Page page;

    public AnalysisPage(AnalyzeRequest request, AnalyzeResponse result)
    {
        this.request = request;
        this.result = result;
        scale = new(result.Settings.Measure, result.Effect.Upper - result.Effect.Lower);
        conclusion = new(result, scale);
        page = new("Borrowing analysis", SharedSections.Subject(request, scale));
    }

    private string EstimateTitle => $"{scale.Title} [{Prose.Level(result.Settings.Interval)} CrI]";

    public Page Write()
    {
        page.Heading("Conclusion");
        page.Lead(conclusion.Headline);
        page.Paragraph(conclusion.Meaning());
        page.Paragraph(conclusion.Borrowing());
        page.Paragraph(conclusion.Robustness());
        page.Warnings(result.Warnings);
        ModelProbabilities();

        page.Heading("Studies and estimates");
        var forest = new StudyForest(request, result, scale);
        page.Add("forest", forest.Draw(), forest.Caption);

        page.Heading("Prior and posterior");
        var densities = new DensityFigure(result, scale);
        page.Add("densities", densities.Draw(), densities.Caption);
        Summaries();
        TippingPoints();
        EffectiveSampleSize();
        page.Method(result.Settings, scale);
        Reproduction();
        return page;
    }

    private void ModelProbabilities()
    {
        page.Heading("Model probabilities");
        page.Paragraph(conclusion.BayesFactor());
        var probability = new ColumnGroup("Probability");
        var table = new Table(
            new("Model", IsText: true), new("Shared", IsText: true), new("Prior", Group: probability), new("Posterior", Group: probability),
            new("Bayes factor"), new("Log ML"), new(EstimateTitle));
        foreach (var (index, model) in result.Models.Index())
        {
            table.Add(
                Models.Name(index).Replace(' ', '\u00a0'), Models.Shared(index),
                Numbers.ModelProbability(model.PriorProbability, model.PriorProbability),
                Numbers.ModelProbability(model.PosteriorProbability, model.PriorProbability),
                Numbers.Exp(model.LogBayesFactor), Numbers.Fixed(model.LogMarginalLikelihood, 3), scale.Estimate(model.Effect));
        }
        page.Add(
            table,
            "The four models, and the target effect under each with its credible interval (CrI). Bayes factors are against M4; log ML is "
            + "the log marginal likelihood of all studies. A model with prior probability 0 takes no part in the average.");
        page.Add("model-probabilities", ModelFigure.Draw(result.Models), "The models’ probabilities before and after the data.");
    }

    private void Summaries()
    {
        var moments = scale.IsRatio ? new ColumnGroup("Log scale") : null;
        var table = new Table(
            new("Quantity", IsText: true), new($"Median [{Prose.Level(result.Settings.Interval)} CrI]"), new($"P(above {scale.Null})"),
            new("Mean", Group: moments), new("SD", Group: moments));
        void Add(string name, Summary summary, string estimate, string above) => table.Add(
            name, estimate, above,
            summary.HasMean ? scale.Unconverted(summary.Mean) : "does not exist",
            summary.HasSd ? scale.Unconverted(summary.Sd) : "does not exist");

        (string Name, Summary Summary)[] effects =
        [
            ("Target effect, given all studies", result.Effect),
            ("Target effect, given the source only (prior)", result.PriorEffect),
            ("Source effect, from the source alone", result.SourceEffect),
            ("True effect in a new target study", result.Prediction),
        ];
        double[] needed = result.Settings.Success is { Threshold: 0 } rule
            ? [rule.Direction == Direction.Above ? rule.Probability : 1 - rule.Probability]
            : [];
        foreach (var (name, summary) in effects)
            Add(name, summary, scale.Estimate(summary), Numbers.Probability(summary.ProbabilityAboveNull, needed));
        var tau = result.Heterogeneity;
        Add(
            "Target heterogeneity τ",
            tau,
            $"{scale.Unconverted(tau.Median)} [{scale.Unconverted(tau.Lower)}, {scale.Unconverted(tau.Upper)}]",
            "");

        var unit = scale.IsRatio ? $"{scale.Name}s; their means and SDs, and τ, are on the log scale" : "in the studies’ own unit";
        var tails = effects.All(effect => effect.Summary.HasSd) && tau.HasSd
            ? ""
            : " A mean or SD does not exist where the prior of τ leaves too heavy a tail; medians and intervals always do.";
        page.Add(table, $"Summaries. Effects are {unit}.{tails}");
    }

    private void TippingPoints()
    {
        page.Heading("Tipping points");
        var curves = new SensitivityCurves(
            scale,
            result.Settings,
            new(new(0, 1), "Prior probability of complete pooling, p(M1)"),
            [.. result.PoolingCurve.Select(point => new CurvePoint(point.PoolingProbability, point.Effect, point.Success))])
        {
            Own = result.Models[0].PriorProbability,
            TippingPoints = result.TippingPoints,
        };
        page.Add(
            "tipping-point",
            curves.Draw("The result against the prior probability of complete pooling"),
            "The result at other prior probabilities of M1. The other models share the rest in their own proportions (M4 takes it all if "
            + $"they have none). {string.Join(' ', conclusion.Robustness().Skip(1))}");
    }

    private void EffectiveSampleSize()
    {
        page.Heading("Effective sample size");
        if (result.EffectiveSampleSize is not { } size)
        {
            page.Paragraph(
                "Not computed: the target studies do not all give their numbers of patients, and the request gives no unit SD.");
            return;
        }
        static string Patients(double count) => Numbers.Fixed(count, Math.Clamp(Numbers.Decimals(Math.Abs(count), 3), 0, 3));
        page.Paragraph(
            $"The prior that the source studies give is worth {Patients(size.Elir)} target patients by the expected local information",
            $"ratio (ELIR), and {Patients(size.Moment)} by its variance (the moment method). ELIR responds to a mixture’s sharp peak and",
            "the variance to its vague tails, so the two can be far apart. Both describe the prior before any target data; how much is",
            "borrowed in the end depends on how well the data agree.",
            $"One patient counts as a standard error of {Numbers.Brief(size.UnitSd, 4)} on the {scale.AnalysisName} scale,",
            request.HasUnitSd ? "as the request sets." : "as the target studies imply, counting the patients of both arms.");
    }

    private void Reproduction()
    {
        page.Heading("Reproducing this report");
        page.Facts(
        [
            ("Engine version", UserText.Clean(result.EngineVersion)),
            ("Estimated integration error", $"{Numbers.Brief(result.NumericalError, 2)}, in probabilities and log marginal likelihoods"),
            ("Command", "metabridge analyze request.json --report report.html"),
        ]);
        page.Paragraph("Save the request below as request.json. It holds every study and setting.");
        var request = this.request.Clone();
        var settings = result.Settings;
        request.Measure = settings.Measure;
        request.Prior = settings.Prior;
        request.Interval = settings.Interval;
        request.Success = settings.Success;
        request.IncludeDensities = request.IncludePoolingCurve = false;
        page.Listing(RequestListing.Of(request));
    }
}
