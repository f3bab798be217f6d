using MetaBridge.Reports.Pages;
using MetaBridge.Reports.Wording;
using MetaBridge.V1;

namespace MetaBridge.Reports.Analyses;

internal sealed class AnalysisPage
{
    private readonly AnalyzeRequest _request;
    private readonly AnalyzeResponse _result;
    private readonly EffectScale _scale;
    private readonly AnalysisConclusion _conclusion;
    private readonly Page _page;

    public AnalysisPage(AnalyzeRequest request, AnalyzeResponse result)
    {
        (_request, _result) = (request, result);
        _scale = new(result.Settings.Measure, result.Effect.Upper - result.Effect.Lower);
        _conclusion = new(result, _scale);
        _page = new("Borrowing analysis", SharedSections.Subject(request, _scale));
    }

    private string EstimateTitle => $"{_scale.Title} [{Prose.Level(_result.Settings.Interval)} CrI]";

    public Page Write()
    {
        _page.Heading("Conclusion");
        _page.Lead(_conclusion.Headline);
        _page.Paragraph(_conclusion.Meaning());
        _page.Paragraph(_conclusion.Borrowing());
        _page.Paragraph(_conclusion.Robustness());
        _page.Warnings(_result.Warnings);
        ModelProbabilities();

        _page.Heading("Studies and estimates");
        var forest = new StudyForest(_request, _result, _scale);
        _page.Add("forest", forest.Draw(), forest.Caption);

        _page.Heading("Prior and posterior");
        var densities = new DensityFigure(_result, _scale);
        _page.Add("densities", densities.Draw(), densities.Caption);
        Summaries();
        TippingPoints();
        EffectiveSampleSize();
        _page.Method(_result.Settings, _scale);
        Reproduction();
        return _page;
    }

    private void ModelProbabilities()
    {
        _page.Heading("Model probabilities");
        _page.Paragraph(_conclusion.BayesFactor());
        var probability = new ColumnGroup("Probability");
        var table = new Table(
            new("Model", IsText: true), new("Shared", IsText: true), new("Prior", Group: probability), new("Posterior", Group: probability),
            new("Bayes factor"), new("Log ML"), new(EstimateTitle));
        foreach (var (index, model) in _result.Models.Index())
        {
            table.Add(
                Models.Name(index).Replace(' ', '\u00a0'), Models.Shared(index),
                Numbers.ModelProbability(model.PriorProbability, model.PriorProbability),
                Numbers.ModelProbability(model.PosteriorProbability, model.PriorProbability),
                Numbers.Exp(model.LogBayesFactor), Numbers.Fixed(model.LogMarginalLikelihood, 3), _scale.Estimate(model.Effect));
        }
        _page.Add(
            table,
            "The four models, and the target effect under each with its credible interval (CrI). Bayes factors are against M4; log ML is "
            + "the log marginal likelihood of all studies. A model with prior probability 0 takes no part in the average.");
        _page.Add("model-probabilities", ModelFigure.Draw(_result.Models), "The models’ probabilities before and after the data.");
    }

    private void Summaries()
    {
        var moments = _scale.IsRatio ? new ColumnGroup("Log scale") : null;
        var table = new Table(
            new("Quantity", IsText: true), new($"Median [{Prose.Level(_result.Settings.Interval)} CrI]"), new($"P(above {_scale.Null})"),
            new("Mean", Group: moments), new("SD", Group: moments));
        void Add(string name, Summary summary, string estimate, string above) => table.Add(
            name, estimate, above,
            summary.HasMean ? _scale.Unconverted(summary.Mean) : "does not exist",
            summary.HasSd ? _scale.Unconverted(summary.Sd) : "does not exist");

        (string Name, Summary Summary)[] effects =
        [
            ("Target effect, given all studies", _result.Effect),
            ("Target effect, given the source only (prior)", _result.PriorEffect),
            ("Source effect, from the source alone", _result.SourceEffect),
            ("True effect in a new target study", _result.Prediction),
        ];
        double[] needed = _result.Settings.Success is { Threshold: 0 } rule
            ? [rule.Direction == Direction.Above ? rule.Probability : 1 - rule.Probability]
            : [];
        foreach (var (name, summary) in effects)
            Add(name, summary, _scale.Estimate(summary), Numbers.Probability(summary.ProbabilityAboveNull, needed));
        var tau = _result.Heterogeneity;
        Add(
            "Target heterogeneity τ",
            tau,
            $"{_scale.Unconverted(tau.Median)} [{_scale.Unconverted(tau.Lower)}, {_scale.Unconverted(tau.Upper)}]",
            "");

        var unit = _scale.IsRatio ? $"{_scale.Name}s; their means and SDs, and τ, are on the log scale" : "in the studies’ own unit";
        var tails = effects.All(effect => effect.Summary.HasSd) && tau.HasSd
            ? ""
            : " A mean or SD does not exist where the prior of τ leaves too heavy a tail; medians and intervals always do.";
        _page.Add(table, $"Summaries. Effects are {unit}.{tails}");
    }

    private void TippingPoints()
    {
        _page.Heading("Tipping points");
        var curves = new PriorCurves(
            _scale,
            _result.Settings,
            new(new(0, 1), "Prior probability of complete pooling, p(M1)"),
            [.. _result.PoolingCurve.Select(point => new CurvePoint(point.PoolingProbability, point.Effect, point.Success))])
        {
            Own = _result.Models[0].PriorProbability,
            TippingPoints = _result.TippingPoints,
        };
        _page.Add(
            "tipping-point",
            curves.Draw("The result against the prior probability of complete pooling"),
            "The result at other prior probabilities of M1. The other models share the rest in their own proportions (M4 takes it all if "
            + $"they have none). {string.Join(' ', _conclusion.Robustness().Skip(1))}");
    }

    private void EffectiveSampleSize()
    {
        _page.Heading("Effective sample size");
        if (_result.EffectiveSampleSize is not { } size)
        {
            _page.Paragraph(
                "Not computed: the target studies do not all give their numbers of patients, and the request gives no unit SD.");
            return;
        }
        static string Patients(double count) => Numbers.Fixed(count, Math.Clamp(Numbers.Decimals(Math.Abs(count), 3), 0, 3));
        _page.Paragraph(
            $"The prior that the source studies give is worth {Patients(size.Elir)} target patients by the expected local information",
            $"ratio (ELIR), and {Patients(size.Moment)} by its variance (the moment method). ELIR responds to a mixture’s sharp peak and",
            "the variance to its vague tails, so the two can be far apart. Both describe the prior before any target data; how much is",
            "borrowed in the end depends on how well the data agree.",
            $"One patient counts as a standard error of {Numbers.Brief(size.UnitSd, 4)} on the {_scale.AnalysisName} scale,",
            _request.HasUnitSd ? "as the request sets." : "as the target studies imply, counting the patients of both arms.");
    }

    private void Reproduction()
    {
        _page.Heading("Reproducing this report");
        _page.Facts(
        [
            ("Engine version", UserText.Clean(_result.EngineVersion)),
            ("Estimated integration error", $"{Numbers.Brief(_result.NumericalError, 2)}, in probabilities and log marginal likelihoods"),
            ("Command", "metabridge analyze request.json --report report.html"),
        ]);
        _page.Paragraph("Save the request below as request.json. It holds every study and setting.");
        var request = _request.Clone();
        var settings = _result.Settings;
        (request.Measure, request.Prior, request.Interval, request.Success) = (
            settings.Measure, settings.Prior, settings.Interval, settings.Success);
        request.IncludeDensities = request.IncludePoolingCurve = false;
        _page.Listing(RequestListing.Of(request));
    }
}
