using MetaBridge.Reports.Pages;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Reports.Sensitivities;

/// <summary>The report of one or more grids over the same analysis.</summary>
internal sealed class SensitivityPage
{
    private readonly IReadOnlyList<SensitivityDigest> grids;
    private readonly Settings settings;
    private readonly EffectScale scale;
    private readonly Page page;
    private readonly long cells;

    public SensitivityPage(IReadOnlyList<SensitivityDigest> grids)
    {
        var analysis = grids[0].Request.Analysis;
        var typical = (grids[0].Reference ?? grids[0].Medians.Lowest)?.Effect;
        this.grids = grids;
        cells = grids.Sum(grid => grid.Record.Cells);
        settings = SharedSections.SettingsOf(
            analysis.Measure, analysis.Prior, analysis.Interval, analysis.Success, analysis.DropDoubleZero);
        scale = new(analysis.Measure, typical is null ? 1 : typical.Upper - typical.Lower);
        page = new("Sensitivity analysis", SharedSections.Subject(analysis, scale), grids.Any(grid => grid.Record.IsPartial));
    }

    public Page Write()
    {
        if (grids.Where(grid => grid.Record.IsPartial).Select(grid => grid.Record.Shortfall).ToList() is [_, ..] shortfalls)
            page.Notice(JobRecord.PartialHeading, shortfalls);
        if (cells > 0)
            Conclusion();
        page.Warnings(grids.SelectMany(grid => grid.Record.Job.Warnings));
        foreach (var grid in grids)
            new GridSection(page, grid, settings, scale).Write();
        page.Method(settings, scale);
        page.Paragraph("These are the analysis’s own priors. Each cell replaces the parts that its grid varies.");
        Reproduction();
        return page;
    }

    private void Conclusion()
    {
        var lowest = Furthest(grid => grid.Medians.Lowest, effect => -effect.Median);
        var highest = Furthest(grid => grid.Medians.Highest, effect => effect.Median);
        var sides = new[] { Side.Above, Side.Across, Side.Below }
            .Select(side => (Side: side, Count: grids.Sum(grid => grid.CountOn(side)))).Where(side => side.Count > 0);
        string Share(long count) => count == 0 ? "none of them" : count == cells ? "all of them" : $"{Numbers.Count(count)} of them";

        page.Heading("Conclusion");
        page.Lead(
            $"Over the {Numbers.Count(cells, "analysis", "analyses")} in this report, the estimated {scale.Name} in the "
            + $"target population ranges from {scale.Value(lowest.Cell.Effect.Median)} to {scale.Value(highest.Cell.Effect.Median)}.");
        page.Paragraph(
            $"The {Prose.Level(settings.Interval)} credible interval",
            $"{Prose.List([.. sides.Select(side => $"{Prose.Of(side.Side, scale)} in {Share(side.Count)}")])}.",
            settings.Success is { } rule
                ? $"The success rule, {Prose.Of(rule, scale)}, is met in {Share(grids.Sum(grid => grid.Successes))}."
                : null,
            "These counts depend on which settings were tried: they are not probabilities, and say nothing of settings outside the grid.");
        page.Facts(grids.Select((grid, i) => (grids.Count > 1 ? $"Grid {i + 1} varies" : "The grid varies", (string?)Scope(grid))));

        var table = new Table(
            new("Extreme", IsText: true), new("Setting", IsText: true), new($"Median [{Prose.Level(settings.Interval)} CrI]"));
        void Add(string name, (SensitivityDigest Grid, SensitivityCell Cell) at) =>
            table.Add(name, at.Grid.Describe(at.Cell), scale.Estimate(at.Cell.Effect));
        Add("Lowest median", lowest);
        Add("Highest median", highest);
        Add("Lowest lower end", Furthest(grid => grid.LowerEnds.Lowest, effect => -effect.Lower));
        Add("Highest upper end", Furthest(grid => grid.UpperEnds.Highest, effect => effect.Upper));
        page.Add(table, $"The most extreme results, as the {scale.Name} with its credible interval (CrI).");

        if (grids.Any(IsSummarised))
        {
            page.Paragraph(
                "How the grid is summarised: the counts and extremes above cover every cell. Each figure below varies one or two things,",
                "and holds the rest fixed at the values that its caption names: where it can, the grid’s nearest to the analysis’s own.",
                $"An axis of more than {SensitivityDigest.MostValuesOnAnAxis} values is thinned evenly.",
                "The command’s --csv option gives every cell.");
        }
    }

    private static bool IsSummarised(SensitivityDigest grid) =>
        grid.VariedAxes.Count() + (grid.Request.LeaveOneOut ? 1 : 0) > 1
            || grid.Axes.Any(axis => axis.Count > SensitivityDigest.MostValuesOnAnAxis);

    private static string Scope(SensitivityDigest grid)
    {
        static string Values(GridAxis axis) => axis.Range is null
            ? $"{Numbers.Count(axis.Count)} {axis.Name}s"
            : $"{axis.Name} from {axis.Value(0)} to {axis.Value(axis.Count - 1)} ({Numbers.Count(axis.Count)} values)";
        List<string> parts = [.. grid.VariedAxes.Select(axis => Values(grid.Axes[axis]))];
        if (grid.Request.LeaveOneOut)
            parts.Add("the study left out");
        var single = grid.Axes.Where(axis => axis is { Count: 1, IsAbsent: false }).Select(axis => axis.Describe(0)).ToList();
        return (parts.Count > 0 ? string.Join(" × ", parts) : "nothing") + (single.Count > 0 ? $", at {Prose.List(single)}" : "");
    }

    private (SensitivityDigest Grid, SensitivityCell Cell) Furthest(
        Func<SensitivityDigest, SensitivityCell?> pick, Func<Summary, double> distance) =>
        grids.Where(grid => pick(grid) is not null).Select(grid => (Grid: grid, Cell: pick(grid)!)).MaxBy(at => distance(at.Cell.Effect));

    private void Reproduction()
    {
        page.Heading("Reproducing this report");
        page.Paragraph("Save a request as request.json, and run: metabridge sensitivity request.json --report report.html");
        foreach (var (index, grid) in grids.Index())
        {
            var request = grid.Request.Clone();
            request.RequestId = "";
            if (grids.Count > 1)
                page.Subheading($"Grid {index + 1}");
            page.Facts(grid.Record.Facts);
            if (index > 0)
            {
                page.Paragraph("The request has the “analysis” of grid 1, and:");
                request.Analysis = null;
            }
            page.Listing(RequestListing.Of(request));
        }
    }
}
