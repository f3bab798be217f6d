using MetaBridge.Reports.Drawing;
using MetaBridge.Reports.Pages;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Reports.Analyses;

/// <summary>
/// The forest plot of an analysis: source, target, each model, and the average. A contrast is on another scale than its arms, and
/// so has a plot of its own.
/// </summary>
internal sealed class StudyForest(AnalyzeRequest request, AnalyzeResponse result)
{
    private const string Arrows = "An arrow marks an interval that runs past the axis.";

    private readonly EffectScale scale = EffectScale.Of(result);
    private readonly EffectScale studyScale = EffectScale.OfStudies(result);
    private readonly string level = Prose.Level(result.Settings.Interval);

    private string Lines => scale.HasNull
        ? "The solid line marks no effect, and the dotted line the model average."
        : "The dotted line marks the model average.";

    public void AddTo(Page page)
    {
        var groups = StudyGroup.Of(request, result);
        var studies = new StudyRows(groups, result.Settings, studyScale);
        var caption = $"{studies.Caption} Discs are single studies’ true effects given all the data (shrinkage estimates), and diamonds "
            + $"are averages. Both show posterior medians and {level} credible intervals (CrI).";
        List<ForestRow> rows = [.. groups.SelectMany(group => Rows(studies, group))];
        if (result.Settings.SourcePrior is not null)
            rows.InsertRange(0, [ForestRow.Heading("Source", [], $"Median [{level} CrI]"), SourceRow("Source prior")]);

        if (result.Settings.Estimand == Estimand.Contrast)
        {
            var arms = studyScale.Forest("Forest plot of the arms", rows, [], result.Settings) with { Footnotes = studies.Footnotes };
            var shows = $"The {studyScale.Name} in single arms.";
            page.Add("forest", arms, $"{caption} {Arrows}", shows);
            page.Add(
                "contrast",
                Plot("The contrast under each model", [.. ModelRows()]),
                $"Treatment against control under each model: posterior medians and {level} credible intervals (CrI). {Lines}");
            return;
        }

        rows.AddRange(ModelRows());
        if (result.Settings.Estimand == Estimand.Trial)
        {
            rows.Add(ForestRow.Heading("Beyond that trial", [], $"Median [{level} CrI]"));
            rows.Add(StudyRows.Posterior(scale, "Population mean", result.PopulationMean, Glyph.Diamond, Palette.Grey));
        }
        rows.Add(StudyRows.Posterior(scale, "A new target study", result.Prediction, Glyph.Disc, Palette.Ink));
        page.Add("forest", Plot("Forest plot", rows) with { Footnotes = studies.Footnotes }, $"{caption} {Lines} {Arrows}");
    }

    private static string[] Probabilities(ModelResult model) =>
        [.. new[] { model.PriorProbability, model.PosteriorProbability }.Select(p => Numbers.ModelProbability(p, model.PriorProbability))];

    private ForestPlot Plot(string title, List<ForestRow> rows) =>
        scale.Forest(title, rows, [result.Effect.Lower, result.Effect.Upper], result.Settings) with { Reference = result.Effect.Median };

    private IEnumerable<ForestRow> Rows(StudyRows studies, StudyGroup group) => group.Role == "Source"
        ? studies.Rows(group, Palette.Grey).Append(SourceRow("Source mean, alone (CrI)"))
        : studies.Rows(group, Palette.Ink);

    private ForestRow SourceRow(string label) =>
        StudyRows.Posterior(studyScale, label, result.SourceEffect, Glyph.Diamond, Palette.Grey) with { IsStressed = true };

    private IEnumerable<ForestRow> ModelRows() =>
    [
        ForestRow.Heading($"{Estimands.Label(result.Settings.Estimand)} by model", ["Prior", "Posterior"], $"Median [{level} CrI]"),
        .. result.Models.Select((model, i) =>
            StudyRows.Posterior(scale, Models.Name(i), model.Effect, Glyph.Diamond, Palette.Series[i].Colour, Probabilities(model))),
        StudyRows.Posterior(scale, "Model average", result.Effect, Glyph.Diamond, Palette.Ink) with { IsStressed = true },
    ];
}
