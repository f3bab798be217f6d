using Google.Protobuf.Collections;
using MetaBridge.Reports.Drawing;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Reports.Analyses;

/// <summary>The estimand before and after the data that bear on it, each as a mixture of the models' weighted densities.</summary>
internal sealed class DensityFigure(AnalyzeResponse result, EffectScale scale)
{
    private static readonly Pen Average = new(Palette.Ink, 2);

    private RepeatedField<double> Effects => result.Densities.Effects;

    private bool IsOfMean => Estimands.IsPopulationMean(result.Settings.Estimand);

    private string Given => IsOfMean || result.TargetStudies.Count == 1 ? "the source" : "the other studies";

    public string Caption =>
        $"The {Estimands.Label(result.Settings.Estimand).ToLowerInvariant()} given {Given} only (left) and given all studies (right). "
        + "Each model’s density is multiplied by its probability, so the broken lines add up to the solid one. Those probabilities are "
        + $"{Weights(result.Densities.Prior)} on the left, and {Weights(result.Densities.Posterior)} on the right. The shaded area is the "
        + $"{Prose.Of(result.Settings.Interval, scale)}. The curves go on beyond the axes, and the vertical scales differ."
        + (IsOfMean && Weighted(result.Densities.Prior).Count() > 2 ? " On the left, M1 has the same shape as M2, and M3 as M4." : "");

    public Canvas Draw()
    {
        var computed = new Extent(Effects[0], Effects[^1]);
        var posterior = Bulk().Reaching(scale.NullValue).Padded(0.04).Within(computed);
        var source = PriorBulk().Within(computed);

        // One axis serves both panels, unless source and target lie far apart.
        var both = posterior.With(source.Min, source.Max);
        var prior = both.Span < 5 * (posterior.Span + source.Span) ? both : source;

        var chart = new Chart("Prior and posterior densities", 230);
        Draw(chart, $"Prior, given {Given}", result.Densities.Prior, prior, null);
        Draw(
            chart,
            "Posterior, given all studies",
            result.Densities.Posterior,
            both.Span < 2 * posterior.Span ? both : posterior,
            result.Effect);
        List<KeyEntry> key =
        [
            new("Model average", Average),
            .. Weighted(result.Densities.Prior).Select(model => new KeyEntry(Models.Name(model.Index), Palette.Series[model.Index])),
            new($"{Prose.Level(result.Settings.Interval)} interval", Palette.Estimate, Fill: Panel.BandOpacity),
        ];
        if (scale.HasNull)
            key.Add(new("No effect", Palette.Landmark));
        return chart.WithKey(key);
    }

    private void Draw(Chart chart, string heading, DensityCurves curves, Extent extent, Summary? shaded)
    {
        var averaged = new DensityCurve(Effects, curves.Averaged);
        var average = averaged.Between(extent);
        var panel = chart.Add(
            heading, scale.Axis(extent), new(new(0, 1.06 * average.Max(point => point.Y)), $"Density of the {scale.AnalysisName}"));
        if (shaded is not null)
            panel.Band(averaged.AreaBetween(shaded.Lower, shaded.Upper), Palette.Blue);
        panel.Vertical(scale.NullValue, Palette.Landmark);
        panel.Curve(average, Average);
        foreach (var (index, model) in Weighted(curves))
            panel.Curve(new DensityCurve(Effects, model.Density, model.Weight).Between(extent), Palette.Series[index]);
    }

    /// <summary>The interval, and as much more as holds every mode and shoulder above 1% of the highest density.</summary>
    private Extent Bulk() => new Extent(result.Effect.Lower, result.Effect.Upper).Padded(0.3)
        .With(new DensityCurve(Effects, result.Densities.Posterior.Averaged).Above(0.01));

    /// <summary>Where the source puts the estimand. The vague models' part is far wider, and would flatten the rest.</summary>
    private Extent PriorBulk() => IsOfMean
        ? new Extent(result.SourceEffect.Lower, result.SourceEffect.Upper).Padded(0.5)
        : Extent.Of(new DensityCurve(Effects, result.Densities.Prior.Models[0].Density).Above(0.05)).Padded(0.25);

    private IEnumerable<(int Index, ModelDensity Item)> Weighted(DensityCurves curves) =>
        curves.Models.Index().Where(model => result.Models[model.Index].PriorProbability > 0);

    private string Weights(DensityCurves curves) => Prose.List(
    [
        .. from model in Weighted(curves)
           let prior = result.Models[model.Index].PriorProbability
           select $"{Numbers.ModelProbability(model.Item.Weight, prior)} ({Models.Symbol(model.Index)})",
    ]);
}
