using MetaBridge.Reports.Drawing;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Reports.Pages;

/// <summary>The result at one value of a prior setting.</summary>
internal sealed record CurvePoint(double Setting, Summary Effect, Success? Success);

/// <summary>The estimate with its interval, and the probability that decides, against one prior setting.</summary>
internal sealed class SensitivityCurves(EffectScale scale, Settings settings, Axis axis, IReadOnlyList<CurvePoint> points)
{
    private static readonly Pen Tipping = new(Palette.Vermilion, 1.4, "6 3");

    /// <summary>The analysis's own value of the setting.</summary>
    public double? Own { get; init; }

    public IReadOnlyList<TippingPoint> TippingPoints { get; init; } = [];

    public Canvas Draw(string title)
    {
        var chart = new Chart(title);
        var effects = Extent.Of(points.SelectMany(point => new[] { point.Effect.Lower, point.Effect.Upper })).Reaching(0).Padded();
        var estimates = chart.Add("Estimate and interval", axis, scale.Axis(effects));
        estimates.Band([.. points.Select(point => new Bar(point.Setting, point.Effect.Lower, point.Effect.Upper))], Palette.Blue);
        estimates.Horizontal(0, Palette.Landmark);
        Trace(estimates, point => point.Effect.Median, Criterion.IntervalExcludesNull);

        var rule = settings.Success;
        var isBelow = points.Sum(point => point.Effect.ProbabilityAboveNull - 0.5) < 0;
        double Probability(CurvePoint point) =>
            point.Success?.Probability ?? (isBelow ? 1 - point.Effect.ProbabilityAboveNull : point.Effect.ProbabilityAboveNull);
        var range = Extent.Of([.. points.Select(Probability), rule?.Probability ?? double.NaN]);
        var probabilities = chart.Add(
            rule is null ? $"Probability of a value {(isBelow ? "below" : "above")} {scale.Null}" : "Probability in the success rule",
            axis,
            new(range.With(range.Min - 0.005, range.Max + 0.005).Padded().Within(new(-0.01, 1.0005)), "Posterior probability"));
        if (rule is not null)
            probabilities.Horizontal(rule.Probability, Palette.Landmark);
        Trace(probabilities, Probability, Criterion.Success);

        List<KeyEntry> key =
        [
            new("Model average", Palette.Estimate),
            new($"{Prose.Level(settings.Interval)} interval", Palette.Estimate, Fill: Panel.BandOpacity),
            new(rule is null ? "No effect" : "No effect (left); needed (right)", Palette.Landmark),
        ];
        if (Own is { } own && axis.Extent.Contains(own))
            key.Add(new("The analysis’s own setting", Palette.Setting));
        if (TippingPoints.Count > 0)
            key.Add(new("Tipping point", Tipping));
        return chart.WithKey(key);
    }

    private void Trace(Panel panel, Func<CurvePoint, double> value, Criterion criterion)
    {
        panel.Vertical(Own ?? double.NaN, Palette.Setting);
        foreach (var tip in TippingPoints.Where(tip => tip.Criterion == criterion))
            panel.Vertical(tip.PoolingProbability, Tipping);

        // Few points are marked, so that the line between them is not taken for a result.
        var curve = points.Select(point => new Point(point.Setting, value(point))).ToList();
        panel.Curve(curve, Palette.Estimate);
        foreach (var point in curve.Where(_ => curve.Count <= 25))
            panel.Marker(point, 0, Palette.Blue);
    }
}
