using Google.Protobuf.Collections;
using MetaBridge.Reports.Drawing;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Reports.Analyses;

/// <summary>The target effect before and after the target studies, each as a mixture of the models' weighted densities.</summary>
internal sealed class DensityFigure(AnalyzeResponse result, EffectScale scale)
{
    private static readonly Pen Average = new(Palette.Ink, 2);

    private RepeatedField<double> Effects => result.Densities.Effects;

    public string Caption =>
        "The target’s mean effect given the source studies only (left) and given all studies (right). Each model’s density is multiplied "
        + "by its probability, so the broken lines add up to the solid one. Those probabilities are "
        + $"{Weights(result.Densities.Prior)} on the left, and {Weights(result.Densities.Posterior)} on the right. The shaded area is the "
        + $"{Prose.Of(result.Settings.Interval, scale)}. The curves go on beyond the axes, and the vertical scales differ."
        + (Weighted(result.Densities.Prior).Count() > 2 ? " On the left, M1 has the same shape as M2, and M3 as M4." : "");

    public Canvas Draw()
    {
        var computed = new Extent(Effects[0], Effects[^1]);
        var posterior = Bulk().Reaching(0).Padded(0.04).Within(computed);
        var source = new Extent(result.SourceEffect.Lower, result.SourceEffect.Upper).Padded(0.5).Within(computed);

        // One axis serves both panels, unless source and target lie far apart.
        var both = posterior.With(source.Min, source.Max);
        var prior = both.Span < 5 * (posterior.Span + source.Span) ? both : source;

        var chart = new Chart("Prior and posterior densities", 230);
        Draw(chart, "Prior, given the source studies", result.Densities.Prior, prior, null);
        Draw(
            chart,
            "Posterior, given all studies",
            result.Densities.Posterior,
            both.Span < 2 * posterior.Span ? both : posterior,
            result.Effect);
        return chart.WithKey(
        [
            new("Model average", Average),
            .. Weighted(result.Densities.Prior).Select(model => new KeyEntry(Models.Name(model.Index), Palette.Series[model.Index])),
            new($"{Prose.Level(result.Settings.Interval)} interval", Palette.Estimate, Fill: Panel.BandOpacity),
            new("No effect", Palette.Landmark),
        ]);
    }

    private void Draw(Chart chart, string heading, DensityCurves curves, Extent extent, Summary? shaded)
    {
        var average = Between(extent, curves.Averaged, 1);
        var panel = chart.Add(
            heading, scale.Axis(extent), new(new(0, 1.06 * average.Max(point => point.Y)), $"Density of the {scale.AnalysisName}"));
        if (shaded is not null)
            panel.Band(
                [.. Between(new(shaded.Lower, shaded.Upper), curves.Averaged, 1).Select(point => new Bar(point.X, 0, point.Y))],
                Palette.Blue);
        panel.Vertical(0, Palette.Landmark);
        panel.Curve(average, Average);
        foreach (var (index, model) in Weighted(curves))
            panel.Curve(Between(extent, model.Density, model.Weight), Palette.Series[index]);
    }

    /// <summary>The interval, and as much more as holds every mode and shoulder above 1% of the highest density.</summary>
    private Extent Bulk()
    {
        var density = result.Densities.Posterior.Averaged;
        var floor = 0.01 * density.Max();
        return new Extent(result.Effect.Lower, result.Effect.Upper).Padded(0.3).With(Effects.Where((_, i) => density[i] > floor));
    }

    /// <summary>A weighted curve, cut exactly at the ends of an extent.</summary>
    private List<Point> Between(Extent extent, RepeatedField<double> density, double weight)
    {
        Point At(double effect)
        {
            var next = Math.Clamp(Effects.Count(x => x < effect), 1, Effects.Count - 1);
            var share = Math.Clamp((effect - Effects[next - 1]) / (Effects[next] - Effects[next - 1]), 0, 1);
            return new(effect, weight * double.Lerp(density[next - 1], density[next], share));
        }
        var inside = Effects.Zip(density, (x, y) => new Point(x, weight * y)).Where(point => extent.Contains(point.X));
        return [At(extent.Min), .. inside, At(extent.Max)];
    }

    private IEnumerable<(int Index, ModelDensity Item)> Weighted(DensityCurves curves) =>
        curves.Models.Index().Where(model => result.Models[model.Index].PriorProbability > 0);

    private string Weights(DensityCurves curves) => Prose.List(
    [
        .. from model in Weighted(curves)
           let prior = result.Models[model.Index].PriorProbability
           select $"{Numbers.ModelProbability(model.Item.Weight, prior)} ({Models.Symbol(model.Index)})",
    ]);
}
