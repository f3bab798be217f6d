using MetaBridge.Reports.Pages;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Reports.Analyses;

/// <summary>Distributions in brief, one to a row: effects as readers know them, with their moments on the analysis scale.</summary>
/// <param name="scale">That of the estimand.</param>
internal sealed class SummaryTable(Settings settings, EffectScale scale)
{
    private readonly List<(string Name, string Estimate, string Probability, Summary Summary)> rows = [];

    /// <summary>The side of no effect whose probability is shown: that of benefit, if a rule tells it.</summary>
    private bool IsBelow => settings.Success?.Direction == Direction.Below;

    /// <param name="own">The quantity's scale, if it is not the estimand's.</param>
    public void Add(string name, Summary summary, EffectScale? own = null)
    {
        var shown = own ?? scale;
        double[] needed = settings.Success is { Threshold: 0 } rule ? [rule.Probability] : [];
        var probability = IsBelow ? 1 - summary.ProbabilityAboveNull : summary.ProbabilityAboveNull;
        rows.Add((name, shown.Estimate(summary), shown.HasNull ? Numbers.Probability(probability, needed) : "", summary));
    }

    public void AddHeterogeneity(string name, Summary tau) => rows.Add((
        name,
        settings.Prior.Heterogeneity.Fixed is { } given
            ? $"fixed at {Numbers.Brief(given.Value)}"
            : $"{scale.Unconverted(tau.Median)} [{scale.Unconverted(tau.Lower)}, {scale.Unconverted(tau.Upper)}]",
        "",
        tau));

    public void AddTo(Page page)
    {
        var transform = Prose.ScaleName(new(settings.Measure, 0));
        var moments = transform is null ? null : new ColumnGroup($"{Prose.Capitalised(transform)} scale");
        Column[] side = scale.HasNull ? [new($"P({(IsBelow ? "below" : "above")} {scale.Null})")] : [];
        var table = new Table(
        [
            new("Quantity", IsText: true), new($"Median [{Prose.Level(settings.Interval)} CrI]"), .. side,
            new("Mean", Group: moments), new("SD", Group: moments),
        ]);
        string Moment(bool exists, double value) => exists ? scale.Unconverted(value) : "does not exist";
        foreach (var (name, estimate, probability, summary) in rows)
        {
            string[] both = [Moment(summary.HasMean, summary.Mean), Moment(summary.HasSd, summary.Sd)];
            table.Add([name, estimate, .. side.Select(_ => probability), .. both]);
        }

        var measures = new[] { scale.Name, settings.Measure.FullName() }.Distinct().Select(name => $"{name}s");
        var unit = transform is null
            ? "in the studies’ own unit"
            : $"{string.Join(", or for one arm ", measures)}; their means and SDs, and τ, are on the {transform} scale";
        var tails = rows.All(row => row.Summary.HasSd)
            ? ""
            : " A mean or SD does not exist where the prior of τ leaves too heavy a tail; medians and intervals always do.";
        page.Add(table, $"Summaries, with credible intervals (CrI). Effects are {unit}.{tails}");
    }
}
