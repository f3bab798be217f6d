using MetaBridge.App;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Cli.Output;

/// <summary>
/// Sensitivity grids for a reader. First comes which assumptions change the conclusion. Then each grid: all of a small one, or a
/// coarser one for a large one, and a tally of every cell.
/// </summary>
internal sealed class SensitivityText(Utf8Output output) : CellWriter
{
    private const int MostShownWhole = 250;

    /// <summary>The steps along each axis of a coarser grid with one to four axes, which give it 16 to 27 cells.</summary>
    private static readonly int[] CoarseSteps = [20, 4, 2, 1];

    private sealed record Column(string Heading, Func<SensitivityCell, string> Text);

    private readonly List<SensitivityCell> shown = [];
    private readonly List<string> paragraphs = [];
    private SensitivityRequest request = new();
    private HashSet<int>? sample;
    private SensitivityCell? lowest, highest;
    private int cells, excluding, succeeding;
    private AssumptionCheck? check;
    private Likelihood? ownLikelihood;
    private long unseen;
    private int lead;

    private Measure Measure => request.Analysis.Measure.Under(request.Analysis.Estimand);

    private bool VariesLikelihood =>
        ownLikelihood is { } own && (own == Likelihood.Exact) != (request.Analysis.Likelihood == Likelihood.Exact);

    private bool VariesEffect => request.EffectSds is not null || request.EffectPriors.Count > 0;

    private bool VariesHeterogeneity => request.HeterogeneityScales is not null || request.HeterogeneityPriors.Count > 0;

    private bool VariesWeights => request.PoolingProbabilities is not null || request.ModelWeights.Count > 0;

    public override void Expect(IReadOnlyList<Job> jobs, AnalyzeResponse? own)
    {
        unseen = jobs.Sum(job => (long)job.Progress.TotalCells);
        if (own is null)
            return;
        check = new AssumptionCheck(own) is { HasConclusion: true } possible ? possible : null;
        ownLikelihood = own.Settings.Likelihood;
        if (Figures.Heading(own.Settings.Description) is { } heading)
            paragraphs.Add(heading);
        paragraphs.Add(UserText.Printable(Figures.Plain($"{Prose.Capitalised(Estimands.Subject(own))}: "))
            + Figures.Named(own.Effect, own.Settings.Measure.Under(own.Settings.Estimand)));
        lead = paragraphs.Count;
    }

    public override void Conclude()
    {
        // Cells that are missing could change the conclusion too, so nothing is claimed without them.
        if (check is not null && unseen == 0)
        {
            var table = new TextTable("ll").Add(Figures.Plain(check.Headline));
            foreach (var (assumption, where) in check.Changes)
                table.Add($"  {Figures.Plain(assumption)}", Figures.Plain(where));
            paragraphs.Insert(lead, table.ToString());
        }

        if (paragraphs.Count > 0)
            output.WriteLine(string.Join("\n\n", paragraphs));
    }

    public override void Begin(Job job)
    {
        request = job.Sensitivity;
        lowest = highest = null;
        cells = excluding = succeeding = 0;
        shown.Clear();
        check?.Begin(request);
        sample = job.Progress.TotalCells > MostShownWhole ? CoarseGrid(job.Progress.TotalCells) : null;
    }

    public override void Finish()
    {
        if (lowest is null || highest is null)
            return;
        shown.AddRange(new[] { lowest, highest }.Except(shown).ToList());
        shown.Sort((a, b) => a.Index.CompareTo(b.Index));
        var axes = Axes();
        List<Column> columns = [.. axes, .. Results()];
        var table = new TextTable(new string('l', axes.Count + 1)).Add([.. columns.Select(column => column.Heading)]);
        foreach (var cell in shown)
            table.Add([.. columns.Select(column => column.Text(cell))]);
        paragraphs.Add($"{Title()}\n{Fixed()}\n\n{table}{(cells > 1 ? $"\n\n{Tally(lowest.Effect, highest.Effect)}" : "")}");
    }

    protected override void Write(SensitivityCell cell)
    {
        cells++;
        unseen--;
        check?.Add(cell);
        if (sample?.Contains(cell.Index) != false)
            shown.Add(cell);
        if (lowest is null || cell.Effect.Median < lowest.Effect.Median)
            lowest = cell;
        if (highest is null || cell.Effect.Median > highest.Effect.Median)
            highest = cell;
        excluding += cell.Effect.Lower > 0 || cell.Effect.Upper < 0 ? 1 : 0;
        succeeding += cell.Success is { Met: true } ? 1 : 0;
    }

    /// <summary>The indices of evenly spaced values along every axis. A fixed stride could meet only one value of an inner axis.</summary>
    private HashSet<int> CoarseGrid(int total)
    {
        var order = CellOrder.Of(request);
        var sizes = order.Lengths.Prepend(order.Repetition(total)).Where(size => size > 1).ToList();
        int steps = CoarseSteps[sizes.Count - 1];
        HashSet<int> indices = [0];
        foreach (int size in sizes)
        {
            var positions = Enumerable.Range(0, steps + 1).Select(step => (int)((size - 1L) * step / steps));
            indices = [.. indices.SelectMany(outer => positions.Select(position => outer * size + position))];
        }

        return indices;
    }

    private string Title() => "Sensitivity to " + string.Join(", ", new[]
    {
        VariesLikelihood ? "the likelihood" : null,
        request.LeaveOneOut ? "leaving out one study" : null,
        request.EffectSds is not null ? "the vague prior's SD" : VariesEffect ? "the effect prior" : null,
        VariesHeterogeneity ? "the heterogeneity prior" : null,
        request.PoolingProbabilities is not null ? "p(M1)" : VariesWeights ? "the model weights" : null,
    }.OfType<string>().DefaultIfEmpty("nothing"));

    private string Fixed()
    {
        var analysis = request.Analysis;
        var prior = analysis.Prior;
        return string.Join("; ", new[]
        {
            $"Median and {Figures.Of(analysis.Interval)}{(VariesLikelihood ? "" : SettingsText.IfExact(analysis.Likelihood))}",
            VariesWeights ? null : $"weights {PriorText.Of(prior.ModelWeights)}",
            VariesEffect ? null : $"effect {PriorText.Of(prior.Effect)}",
            VariesHeterogeneity ? null : $"heterogeneity {PriorText.Of(prior.Heterogeneity)}",
            analysis.SourcePrior is null ? null : $"source {PriorText.Of(analysis.SourcePrior)}",
            analysis.Success is null ? null : $"success if {Figures.Of(analysis.Success, Measure)}",
        }.OfType<string>()) + ".";
    }

    private List<Column> Axes()
    {
        var axes = new List<Column>();
        if (VariesLikelihood)
            axes.Add(new("Likelihood", _ => Csv.Word(request.Analysis.Likelihood)));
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
        yield return new(Measure.ShortName(), cell => Figures.Estimate(cell.Effect, Measure));
        var benefit = Figures.Benefit(request.Analysis.Success);
        if (!Measure.IsSingleArm())
            yield return new(Figures.Event(Measure, benefit, 0), cell => Figures.Probability(Figures.ProbabilityOf(benefit, cell.Effect)));
        foreach (int model in Enumerable.Range(0, 4).Where(model => shown.Exists(cell => cell.PosteriorProbabilities[model] > 0)))
            yield return new($"p(M{model + 1}|data)", cell => Probability(cell, model));
        if (request.Analysis.Success is not null)
            yield return new("Success", cell => cell.Success.Met ? "met" : "not met");
    }

    private static string Probability(SensitivityCell cell, int model) =>
        Numbers.ModelProbability(cell.PosteriorProbabilities[model], Models.Probabilities(cell.Prior.ModelWeights)[model]);

    private string Tally(Summary low, Summary high) =>
        (shown.Count < cells
            ? $"These are {shown.Count} of {cells:N0} cells, with the lowest and the highest estimate. --csv or --json gives all.\n"
            : "")
        + $"Over {Numbers.Count(cells, "cell")}, the {Measure.ShortName()} runs from {Figures.Like(low, Measure, low.Median)} to "
        + $"{Figures.Like(high, Measure, high.Median)}"
        + (Measure.IsSingleArm() ? "." : $", and the interval excludes {Figures.Effect(0, Measure)} in {excluding:N0}.")
        + (request.Analysis.Success is null ? "" : $" Success is met in {succeeding:N0}.");
}
