using Google.Protobuf.Collections;
using MathNet.Numerics.Distributions;
using MetaBridge.Reports.Drawing;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Reports.Analyses;

/// <summary>The forest plot of an analysis: source, target, each model, and the average.</summary>
internal sealed class StudyForest(AnalyzeRequest request, AnalyzeResponse result, EffectScale scale)
{
    private const int MostStudiesInAGroup = 300;

    private readonly string level = Prose.Level(result.Settings.Interval);
    private readonly double z = Normal.InvCDF(0, 1, (1 + result.Settings.Interval.Level) / 2);
    private readonly double leastError =
        result.SourceStudies.Concat(result.TargetStudies).Where(study => !study.Dropped).Min(study => study.StandardError);
    private readonly List<string> notes = [];

    public string Caption =>
        $"Squares are the studies’ own estimates, larger for greater precision, with {level} confidence intervals (CI) from the normal "
        + "approximation. Discs are the target studies’ true effects given all the data (shrinkage estimates), and the true effect in a "
        + $"new target study. Diamonds are mean effects. Discs and diamonds show posterior medians and {level} credible intervals (CrI). "
        + "The solid line marks no effect, the dotted line the model average, and an arrow an interval that runs past the axis.";

    public ForestPlot Draw()
    {
        List<ForestRow> rows =
        [
            .. Group("Source", request.SourceStudies, result.SourceStudies, Palette.Grey),
            Posterior("Source alone (CrI)", [], result.SourceEffect, Glyph.Diamond, Palette.Grey) with { IsStressed = true },
            .. Group("Target", request.TargetStudies, result.TargetStudies, Palette.Ink),
            ForestRow.Heading("Target effect by model", ["Prior", "Posterior"], $"Median [{level} CrI]"),
            .. result.Models.Select(
                (model, i) => Posterior(Models.Name(i), Probabilities(model), model.Effect, Glyph.Diamond, Palette.Series[i].Colour)),
            Posterior("Model average", [], result.Effect, Glyph.Diamond, Palette.Ink) with { IsStressed = true },
            Posterior("A new target study", [], result.Prediction, Glyph.Disc, Palette.Ink),
        ];
        if (result.SourceStudies.Concat(result.TargetStudies).Any(study => study.Corrected))
            notes.Add("† 0.5 was added to the counts because of a zero cell.");
        var extent = ForestPlot.ExtentOf(rows, [result.Effect.Lower, result.Effect.Upper]);
        return new("Forest plot", rows, scale.Axis(extent)) { Reference = result.Effect.Median, Footnotes = notes };
    }

    private IEnumerable<ForestRow> Group(string name, RepeatedField<Study> given, RepeatedField<StudyResult> studies, string colour)
    {
        var shown = studies.Index().OrderBy(study => study.Item.Dropped).ThenBy(study => study.Item.StandardError)
            .Take(MostStudiesInAGroup).OrderBy(study => study.Index).ToList();
        if (shown.Count < studies.Count)
            notes.Add(
                $"{name} studies: the {shown.Count} most precise of {Numbers.Count(studies.Count)} are drawn. All are in the analysis.");

        var hasArms = shown.Any(study => Arms(given[study.Index]).Length > 0);
        yield return ForestRow.Heading($"{name} studies", hasArms ? ["Treatment", "Control"] : [], $"Estimate [{level} CI]");
        foreach (var (index, study) in shown)
        {
            var row = new ForestRow(UserText.StudyLabel(study.Label, name, index) + (study.Corrected ? "\u00a0†" : ""), Arms(given[index]));
            var (lower, upper) = (study.Value - z * study.StandardError, study.Value + z * study.StandardError);
            yield return study.Dropped ? row with { Result = "left out: no events" } : row with
            {
                Mark = new(study.Value, lower, upper, Glyph.Square, colour, leastError / study.StandardError),
                Result = scale.Estimate(study.Value, lower, upper),
            };
            if (study.Shrinkage is { } shrinkage)
                yield return Posterior("given all data (CrI)", [], shrinkage, Glyph.Disc, Palette.Grey) with { Indent = 14 };
        }
    }

    private ForestRow Posterior(string label, string[] cells, Summary summary, Glyph glyph, string colour) =>
        new(label, cells, new(summary.Median, summary.Lower, summary.Upper, glyph, colour), scale.Estimate(summary));

    private static string[] Probabilities(ModelResult model) =>
        [.. new[] { model.PriorProbability, model.PosteriorProbability }.Select(p => Numbers.ModelProbability(p, model.PriorProbability))];

    /// <summary>Events over patients or time at risk; for a continuous outcome, patients.</summary>
    private static string[] Arms(Study study) => study switch
    {
        { Counts: { } c } => [$"{c.TreatmentEvents}/{c.TreatmentTotal}", $"{c.ControlEvents}/{c.ControlTotal}"],
        { Rates: { } r } => [$"{r.TreatmentEvents}/{Numbers.Brief(r.TreatmentTime)}", $"{r.ControlEvents}/{Numbers.Brief(r.ControlTime)}"],
        { Means: { } m } => [$"n = {m.TreatmentTotal}", $"n = {m.ControlTotal}"],
        _ => [],
    };
}
