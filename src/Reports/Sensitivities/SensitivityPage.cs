using MetaBridge.Reports.Pages;
using MetaBridge.Reports.Wording;
using MetaBridge.V1;

namespace MetaBridge.Reports.Sensitivities;

/// <summary>The report of one or more grids over the same analysis.</summary>
internal sealed class SensitivityPage
{
    private readonly IReadOnlyList<SensitivityDigest> _grids;
    private readonly Settings _settings;
    private readonly EffectScale _scale;
    private readonly Page _page;
    private readonly long _cells;

    public SensitivityPage(IReadOnlyList<SensitivityDigest> grids)
    {
        var analysis = grids[0].Request.Analysis;
        var typical = (grids[0].Reference ?? grids[0].Medians.Lowest)?.Effect;
        _grids = grids;
        _cells = grids.Sum(grid => grid.Record.Cells);
        _settings = SharedSections.SettingsOf(
            analysis.Measure, analysis.Prior, analysis.Interval, analysis.Success, analysis.DropDoubleZero);
        _scale = new(analysis.Measure, typical is null ? 1 : typical.Upper - typical.Lower);
        _page = new("Sensitivity analysis", SharedSections.Subject(analysis, _scale), grids.Any(grid => grid.Record.IsPartial));
    }

    public Page Write()
    {
        if (_grids.Where(grid => grid.Record.IsPartial).Select(grid => grid.Record.Shortfall).ToList() is [_, ..] shortfalls)
            _page.Notice(JobRecord.PartialHeading, shortfalls);
        if (_cells > 0)
            Conclusion();
        _page.Warnings(_grids.SelectMany(grid => grid.Record.Job.Warnings));
        foreach (var grid in _grids)
            new GridSection(_page, grid, _settings, _scale).Write();
        _page.Method(_settings, _scale);
        _page.Paragraph("These are the analysis’s own priors. Each cell replaces the parts that its grid varies.");
        Reproduction();
        return _page;
    }

    private void Conclusion()
    {
        var lowest = Furthest(grid => grid.Medians.Lowest, effect => -effect.Median);
        var highest = Furthest(grid => grid.Medians.Highest, effect => effect.Median);
        var sides = new[] { Side.Above, Side.Across, Side.Below }
            .Select(side => (Side: side, Count: _grids.Sum(grid => grid.CountOn(side)))).Where(side => side.Count > 0);
        string Share(long count) => count == 0 ? "none of them" : count == _cells ? "all of them" : $"{Numbers.Count(count)} of them";

        _page.Heading("Conclusion");
        _page.Lead(
            $"Over the {Numbers.Count(_cells, "analysis", "analyses")} in this report, the estimated {_scale.Name} in the "
            + $"target population ranges from {_scale.Value(lowest.Cell.Effect.Median)} to {_scale.Value(highest.Cell.Effect.Median)}.");
        _page.Paragraph(
            $"The {Prose.Level(_settings.Interval)} credible interval",
            $"{Prose.List([.. sides.Select(side => $"{Prose.Of(side.Side, _scale)} in {Share(side.Count)}")])}.",
            _settings.Success is { } rule
                ? $"The success rule, {Prose.Of(rule, _scale)}, is met in {Share(_grids.Sum(grid => grid.Successes))}."
                : null,
            "These counts depend on which settings were tried: they are not probabilities, and say nothing of settings outside the grid.");
        _page.Facts(_grids.Select((grid, i) => (_grids.Count > 1 ? $"Grid {i + 1} varies" : "The grid varies", (string?)Scope(grid))));

        var table = new Table(
            new("Extreme", IsText: true), new("Setting", IsText: true), new($"Median [{Prose.Level(_settings.Interval)} CrI]"));
        void Add(string name, (SensitivityDigest Grid, SensitivityCell Cell) at) =>
            table.Add(name, at.Grid.Describe(at.Cell), _scale.Estimate(at.Cell.Effect));
        Add("Lowest median", lowest);
        Add("Highest median", highest);
        Add("Lowest lower end", Furthest(grid => grid.LowerEnds.Lowest, effect => -effect.Lower));
        Add("Highest upper end", Furthest(grid => grid.UpperEnds.Highest, effect => effect.Upper));
        _page.Add(table, $"The most extreme results, as the {_scale.Name} with its credible interval (CrI).");

        if (_grids.Any(IsSummarised))
        {
            _page.Paragraph(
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
        _grids.Where(grid => pick(grid) is not null).Select(grid => (Grid: grid, Cell: pick(grid)!)).MaxBy(at => distance(at.Cell.Effect));

    private void Reproduction()
    {
        _page.Heading("Reproducing this report");
        _page.Paragraph("Save a request as request.json, and run: metabridge sensitivity request.json --report report.html");
        foreach (var (index, grid) in _grids.Index())
        {
            var request = grid.Request.Clone();
            request.RequestId = "";
            if (_grids.Count > 1)
                _page.Subheading($"Grid {index + 1}");
            _page.Facts(grid.Record.Facts);
            if (index > 0)
            {
                _page.Paragraph("The request has the “analysis” of grid 1, and:");
                request.Analysis = null;
            }
            _page.Listing(RequestListing.Of(request));
        }
    }
}
