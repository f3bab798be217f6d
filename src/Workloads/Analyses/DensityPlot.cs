using MetaBridge.Engine;
using MetaBridge.V1;
using ModelWeights = MetaBridge.Engine.ModelWeights;

namespace MetaBridge.Workloads;

/// <summary>The prior and posterior curves, at points that draw each of them smoothly however much their widths differ.</summary>
internal static class DensityPlot
{
    // Each curve asks for its quantiles at these logits, which run from a probability of 1e-4 to 1 - 1e-4.
    private const int StepsEachSide = 46;
    private const double LogitStep = 0.2;

    public static Densities Of(Analysis analysis, ModelWeights priorWeights)
    {
        Distribution source = analysis.SourcePosterior.Tabulate(), vague = analysis.VaguePrior.Tabulate();
        Func<int, Distribution> prior = m => (Engine.Model)m is Engine.Model.CompletePooling or Engine.Model.EffectPooling ? source : vague;
        Func<int, Distribution> posterior = m => analysis.Average.Mix(ModelWeights.Only(m));

        double[] points = [.. Enumerable.Range(0, ModelWeights.Count).SelectMany(m => Quantiles(prior(m)).Concat(Quantiles(posterior(m))))
            .Order().DistinctBy(x => analysis.Average.Origin + x)];
        return new()
        {
            Effects = { points.Select(x => analysis.Average.Origin + x) },
            Prior = Curves(points, priorWeights, prior),
            Posterior = Curves(points, analysis.Probabilities, posterior),
        };
    }

    private static double[] Quantiles(Distribution distribution) =>
        [.. Enumerable.Range(-StepsEachSide, 2 * StepsEachSide + 1).Select(i =>
            distribution.Quantile(1 / (1 + Math.Exp(-i * LogitStep))).X)];

    private static DensityCurves Curves(double[] points, ModelWeights weights, Func<int, Distribution> model)
    {
        var (curves, averaged) = (new DensityCurves(), new double[points.Length]);
        for (int m = 0; m < ModelWeights.Count; m++)
        {
            double[] density = Array.ConvertAll(points, model(m).Density);
            Spans.AddScaled(averaged, weights[m], density);
            curves.Models.Add(new ModelDensity { Model = Messages.ModelAt(m), Weight = weights[m], Density = { density } });
        }
        curves.Averaged.Add(averaged);
        return curves;
    }
}
