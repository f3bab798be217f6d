using MetaBridge.Reports.Pages;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Reports.Sensitivities;

/// <summary>The parts of a sensitivity report, for that report and for the dossier.</summary>
internal sealed class SensitivitySections(Page page, SensitivityStudy study)
{
    private readonly IReadOnlyList<SensitivityDigest> grids = study.Grids;
    private readonly Settings settings = study.Settings;
    private readonly EffectScale scale = study.Scale;
    private readonly long cells = study.Records.Sum(job => job.Cells);

    /// <summary>Which assumptions change the conclusion or, with no conclusion, how far the estimate moves. Null with no cells.</summary>
    public string? Headline => cells == 0 ? null : study.Check?.Headline ?? Counts().FirstOrDefault(Range());

    public void Conclusion()
    {
        if (Headline is not { } headline)
            return;
        page.Lead(headline);
        var own = study.Own is { } result
            ? $"The analysis’s own estimate of {study.Subject} is {scale.Estimate(result.Effect)}."
            : null;
        page.Paragraph(
        [
            own,
            settings.Success is { } rule ? $"Success means {Prose.Of(rule, scale)}." : null,
            .. Counts().Prepend(Range()).Where(sentence => sentence != headline),
            "What holds here depends on which settings were tried: a count is no probability, and says nothing of other settings.",
        ]);

        Column[] verdict = study.Check is null ? [] : [new("The conclusion", IsText: true)];
        var table = new Table([new("Tried", IsText: true), .. verdict, new("Medians")]);
        foreach (var (index, grid) in grids.Index().OrderBy(grid => study.Check?.ChangeIn(grid.Index) is null))
        {
            var change = grid.Record.Cells == 0 ? "was not computed" : study.Check?.ChangeIn(index) ?? "stays the same";
            table.Add([Prose.Capitalised(Scope(grid)), .. verdict.Select(_ => change), Medians(grid)]);
        }
        page.Add(table, $"The assumptions that were varied, and the range of the estimated {scale.Name} under each.");
    }

    public void Grids()
    {
        if (grids.Any(IsSummarised))
        {
            page.Paragraph(
                "How the grid is summarised: the counts and extremes cover every cell. Each figure below varies one or two things,",
                "and holds the rest fixed at the values that its caption names: where it can, the grid’s nearest to the analysis’s own.",
                $"An axis of more than {SensitivityDigest.MostValuesOnAnAxis} values is thinned evenly.",
                "The command’s --csv option gives every cell.");
        }
        foreach (var grid in grids)
        {
            if (study.HasOtherLikelihood(grid))
                new LikelihoodComparison(page, study, grid).Write();
            new GridSection(page, grid, settings, scale).Write();
        }
        if (cells > 0)
            Extremes();
    }

    /// <param name="listed">The analysis, if the page has given it already.</param>
    public void Requests(AnalyzeRequest? listed)
    {
        foreach (var (index, grid) in grids.Index())
        {
            var request = new SensitivityRequest(grid.Request) { RequestId = "" };
            if (grids.Count > 1 || listed is not null)
                page.Subheading($"Grid {index + 1}: {Scope(grid)}");
            page.Facts(grid.Record.Facts);
            if (index > 0 || listed is not null)
            {
                var likelihood = request.Analysis.Likelihood == Likelihood.Exact ? "LIKELIHOOD_EXACT" : "LIKELIHOOD_NORMAL";
                var but = study.HasOtherLikelihood(grid) ? $" with “likelihood” set to {likelihood}" : "";
                request.Analysis = null;
                var end = request.CalculateSize() > 0 ? ", and:" : ".";
                page.Paragraph($"The request has the “analysis” {(listed is null ? "of grid 1" : "above")}{but}{end}");
            }
            if (request.CalculateSize() > 0)
                page.Listing(RequestListing.Of(request));
        }
    }

    private static bool IsSummarised(SensitivityDigest grid) =>
        grid.VariedAxes.Count() + (grid.Request.LeaveOneOut ? 1 : 0) > 1
            || grid.Axes.Any(axis => axis.Count > SensitivityDigest.MostValuesOnAnAxis);

    private string Range() =>
        $"Over the {Numbers.Count(cells, "analysis", "analyses")} tried, the estimate ranges from "
        + $"{scale.Value(grids.Min(grid => grid.Medians.Lowest?.Effect.Median)!.Value)} to "
        + $"{scale.Value(grids.Max(grid => grid.Medians.Highest?.Effect.Median)!.Value)}.";

    /// <summary>In how many cells each conclusion holds, the deciding one first.</summary>
    private IEnumerable<string> Counts()
    {
        string Share(long count) => Prose.Share(count, cells);
        var all = $"of the {Numbers.Count(cells, "analysis", "analyses")}";
        if (settings.Success is not null)
            yield return $"The success rule is met in {Share(grids.Sum(grid => grid.Successes))} {all}.";
        if (!scale.HasNull)
            yield break;
        var sides = from side in new[] { Side.Above, Side.Across, Side.Below }
                    let count = grids.Sum(grid => grid.CountOn(side))
                    where count > 0
                    select $"{Prose.Of(side, scale)} in {Share(count)}";
        yield return $"The {Prose.Level(settings.Interval)} credible interval {Prose.List([.. sides])} {all}.";
    }

    private string Medians(SensitivityDigest grid) => string.Join(
        " to ",
        new[] { grid.Medians.Lowest, grid.Medians.Highest }.OfType<SensitivityCell>()
            .Select(cell => scale.Value(cell.Effect.Median)).Distinct());

    private string Scope(SensitivityDigest grid)
    {
        static string Values(GridAxis axis) => axis.Range is null
            ? $"{Numbers.Count(axis.Count)} {axis.Name}s"
            : $"{axis.Name} from {axis.Value(0)} to {axis.Value(axis.Count - 1)} ({Numbers.Count(axis.Count)} values)";
        List<string> parts = [.. grid.VariedAxes.Select(axis => Values(grid.Axes[axis]))];
        if (grid.Request.LeaveOneOut)
            parts.Add("each study left out");
        if (study.HasOtherLikelihood(grid))
            parts.Add(LikelihoodOf(grid));
        var single = grid.Axes.Where(axis => axis is { Count: 1, IsAbsent: false }).Select(axis => axis.Describe(0)).ToList();
        return (parts.Count > 0 ? string.Join(" × ", parts) : "one analysis") + (single.Count > 0 ? $", at {Prose.List(single)}" : "");
    }

    private static string LikelihoodOf(SensitivityDigest grid) =>
        grid.Request.Analysis.Likelihood == Likelihood.Exact ? "the exact likelihood" : "the normal likelihood";

    private void Extremes()
    {
        var table = new Table(
            new("Extreme", IsText: true), new("Setting", IsText: true), new($"Median [{Prose.Level(settings.Interval)} CrI]"));
        void Add(string name, Func<SensitivityDigest, SensitivityCell?> pick, Func<Summary, double> distance)
        {
            var grid = grids.Where(each => pick(each) is not null).MaxBy(each => distance(pick(each)!.Effect))!;
            var cell = pick(grid)!;
            var setting = grid.Describe(cell) + (study.HasOtherLikelihood(grid) ? $", under {LikelihoodOf(grid)}" : "");
            table.Add(name, setting, scale.Estimate(cell.Effect));
        }
        Add("Lowest median", grid => grid.Medians.Lowest, effect => -effect.Median);
        Add("Highest median", grid => grid.Medians.Highest, effect => effect.Median);
        Add("Lowest lower end", grid => grid.LowerEnds.Lowest, effect => -effect.Lower);
        Add("Highest upper end", grid => grid.UpperEnds.Highest, effect => effect.Upper);
        page.Heading("Extremes");
        page.Add(table, $"The most extreme results, as the {scale.Name} with its credible interval (CrI).");
    }
}
