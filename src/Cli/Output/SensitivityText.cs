using MetaBridge.Tables;
using MetaBridge.V1;

namespace MetaBridge.Cli.Output;

/// <summary>A sensitivity grid for a reader: all of a small one, or an even sample of a large one, and a tally of every cell.</summary>
internal sealed class SensitivityText(Utf8Output output) : CellWriter
{
    private const int MostShownWhole = 250;
    private const int SampleSteps = 20;

    private sealed record Column(string Heading, Func<SensitivityCell, string> Text);

    private readonly List<SensitivityCell> shown = [];
    private SensitivityRequest request = new();
    private int total, steps, cells, excluding, succeeding;
    private double lowest, highest;
    private bool started;

    private Measure Measure => request.Analysis.Measure;

    public override void Begin(Job job)
    {
        (request, total) = (job.Sensitivity, job.Progress.TotalCells);
        (cells, excluding, succeeding, lowest, highest) = (0, 0, 0, double.PositiveInfinity, double.NegativeInfinity);
        shown.Clear();

        // One range is a smooth curve, which a sample shows as well. Lists and studies have no order to sample by.
        bool curve = request.PoolingProbabilities?.Count == total || request.EffectSds?.Count == total
            || request.HeterogeneityScales?.Count == total;
        steps = total > MostShownWhole || (curve && total > 1.5 * SampleSteps) ? SampleSteps : Math.Max(1, total - 1);
    }

    public override void End()
    {
        if (cells == 0)
            return;
        var axes = Axes();
        List<Column> columns = [.. axes, .. Results()];
        var table = new TextTable(new string('l', axes.Count + 1)).Add([.. columns.Select(column => column.Heading)]);
        foreach (var cell in shown)
            table.Add([.. columns.Select(column => column.Text(cell))]);
        output.Write(started ? "\n" : "").WriteLine($"{Title()}\n{Fixed()}\n\n{table}\n\n{Tally()}");
        started = true;
    }

    protected override void Write(SensitivityCell cell)
    {
        long scaled = (long)cell.Index * steps, span = Math.Max(1, total - 1);
        if (cells++ == 0 || scaled / span != (scaled - steps) / span)
            shown.Add(cell);
        (lowest, highest) = (Math.Min(lowest, cell.Effect.Median), Math.Max(highest, cell.Effect.Median));
        excluding += cell.Effect.Lower > 0 || cell.Effect.Upper < 0 ? 1 : 0;
        succeeding += cell.Success is { Met: true } ? 1 : 0;
    }

    private bool VariesEffect => request.EffectSds is not null || request.EffectPriors.Count > 0;

    private bool VariesHeterogeneity => request.HeterogeneityScales is not null || request.HeterogeneityPriors.Count > 0;

    private bool VariesWeights => request.PoolingProbabilities is not null || request.ModelWeights.Count > 0;

    private string Title() => "Sensitivity to " + string.Join(", ", new[]
    {
        request.LeaveOneOut ? "leaving out one study" : null,
        request.EffectSds is not null ? "the vague prior's SD" : VariesEffect ? "the effect prior" : null,
        VariesHeterogeneity ? "the heterogeneity prior" : null,
        request.PoolingProbabilities is not null ? "p(M1)" : VariesWeights ? "the model weights" : null,
    }.OfType<string>().DefaultIfEmpty("nothing"));

    private string Fixed()
    {
        var (analysis, prior) = (request.Analysis, request.Analysis.Prior);
        return string.Join("; ", new[]
        {
            $"Median and {Figures.Of(analysis.Interval)}",
            VariesWeights ? null : $"weights {PriorText.Of(prior.ModelWeights)}",
            VariesEffect ? null : $"effect {PriorText.Of(prior.Effect)}",
            VariesHeterogeneity ? null : $"heterogeneity {PriorText.Of(prior.Heterogeneity)}",
            analysis.Success is null ? null : $"success if {Figures.Of(analysis.Success, Measure)}",
        }.OfType<string>()) + ".";
    }

    private List<Column> Axes()
    {
        var axes = new List<Column>();
        if (request.LeaveOneOut)
            axes.Add(new("Study left out", cell => cell.HasOmittedIndex ? Omitted(cell) : "(none)"));
        if (VariesEffect)
            axes.Add(new("Effect prior", cell => PriorText.Of(cell.Prior.Effect)));
        if (VariesHeterogeneity)
            axes.Add(new("Heterogeneity prior", cell => PriorText.Of(cell.Prior.Heterogeneity)));
        if (VariesWeights)
            axes.Add(new("Prior of M1 to M4", cell => PriorText.Of(cell.Prior.ModelWeights)));
        return axes;
    }

    private string Omitted(SensitivityCell cell) =>
        cell.OmittedIndex < request.Analysis.SourceStudies.Count ? cell.OmittedStudy : $"{cell.OmittedStudy} (target)";

    private IEnumerable<Column> Results()
    {
        yield return new(Measure.ShortName(), cell => Figures.Estimate(cell.Effect));
        yield return new(Figures.Event(Measure, Direction.Above, 0), cell => Figures.Probability(cell.Effect.ProbabilityAboveNull));
        foreach (int model in Enumerable.Range(0, 4).Where(model => shown.Exists(cell => cell.PosteriorProbabilities[model] > 0)))
            yield return new($"p(M{model + 1}|data)", cell => Figures.Probability(cell.PosteriorProbabilities[model]));
        if (request.Analysis.Success is not null)
            yield return new("Success", cell => cell.Success.Met ? "met" : "not met");
    }

    private string Tally() =>
        (shown.Count < cells ? $"These are {shown.Count} of {cells:N0} cells, evenly spaced; --csv or --json gives all.\n" : "")
        + $"Over {Figures.Count(cells, "cell", "cells")}, the {Measure.ShortName()} runs from {Figures.Like(shown[0].Effect, lowest)} to "
        + $"{Figures.Like(shown[0].Effect, highest)}, and the interval excludes {Figures.Effect(0, Measure)} in {excluding:N0}."
        + (request.Analysis.Success is null ? "" : $" Success is met in {succeeding:N0}.");
}
