using MetaBridge.Reports.Drawing;
using MetaBridge.Reports.Pages;
using MetaBridge.V1;
using MetaBridge.Wording;
using Range = MetaBridge.V1.Range;

namespace MetaBridge.Reports.Sensitivities;

/// <summary>One of the three parts of the prior that a grid can vary: by a range, by a list, or not at all.</summary>
/// <param name="Name">What is varied, for use in a sentence.</param>
/// <param name="Title">The same, for an axis.</param>
/// <param name="Slug">The same, for a file name.</param>
/// <param name="Count">The number of values.</param>
/// <param name="Nearest">The position of the analysis's own value, or the nearest to it; in a list of priors without it, the first.</param>
/// <param name="Value">The value at a position, in words.</param>
internal sealed record GridAxis(string Name, string Title, string Slug, int Count, int Nearest, Func<int, string> Value)
{
    /// <summary>Present if the values lie along a line. Otherwise they are numbered from 1.</summary>
    public Range? Range { get; private init; }

    /// <summary>Where the analysis's own value lies on the drawn axis.</summary>
    public double? Own { get; private init; }

    /// <summary>Whether the request leaves this part of the prior as the analysis has it.</summary>
    public bool IsAbsent { get; private init; }

    public bool IsWeightings { get; private init; }

    /// <summary>The axes in grid order, slowest first.</summary>
    public static GridAxis[] Of(SensitivityRequest request)
    {
        var own = request.Analysis.Prior;
        var (tauName, tauTitle) = own.Heterogeneity.Fixed is null
            ? ("heterogeneity scale", "Scale of the prior of τ")
            : ("fixed τ", "Fixed τ");
        return
        [
            request.EffectSds is { } sds
                ? OfRange("vague SD", "SD of the vague prior", "vague-sd", sds, own.Effect.Normal?.Sd ?? sds.From)
                : OfList("vague prior", request.EffectPriors, own.Effect, Prose.Of, prior => prior.Equals(own.Effect) ? 0 : 1),
            request.HeterogeneityScales is { } scales
                ? OfRange(tauName, tauTitle, "heterogeneity-scale", scales, own.Heterogeneity.Scale())
                : OfList(
                    "heterogeneity prior",
                    request.HeterogeneityPriors,
                    own.Heterogeneity,
                    Prose.Of,
                    prior => prior.Equals(own.Heterogeneity) ? 0 : 1),
            request.PoolingProbabilities is { } pooling
                ? OfRange("p(M1)", "Prior probability p(M1)", "pooling-probability", pooling, Models.Probabilities(own.ModelWeights)[0])
                : OfList(
                    "weighting",
                    request.ModelWeights,
                    own.ModelWeights,
                    weights => $"({Prose.Of(weights)})",
                    weights => Distance(weights, own.ModelWeights))
                    with { IsWeightings = true },
        ];
    }

    public string Describe(int index) => $"{Name} {(Range is null ? "" : "= ")}{Value(index)}";

    public double Position(int index) => Range is null ? index + 1 : Drawn(Range, Range.At(index));

    public Axis Axis(Extent extent) =>
        Range is null ? new(extent, $"{Title} (number)", AxisKind.Numbered)
        : Range.Logarithmic ? new(extent, $"{Title} (log scale)", AxisKind.Logarithmic)
        : new(extent, Title);

    private static GridAxis OfRange(string name, string title, string slug, Range range, double own)
    {
        // Enough digits to tell neighbouring values apart.
        string Value(int i) => Numbers.Brief(range.At(i), Math.Clamp(
            Numbers.Decimals(Math.Abs(range.At(i) - range.At(i > 0 ? i - 1 : range.Count > 1 ? 1 : 0)) / range.At(i), 2), 3, 12));
        return new(name, title, slug, range.Count, range.Nearest(own), Value)
        {
            Range = range.From == range.To ? null : range,
            Own = Drawn(range, own),
        };
    }

    private static GridAxis OfList<T>(string name, IList<T> listed, T own, Func<T, string> describe, Func<T, double> distance)
    {
        var values = listed.Count > 0 ? listed : [own];
        var nearest = values.Index().MinBy(value => distance(value.Item)).Index;
        return new(name, Prose.Capitalised(name), $"{name.Replace(' ', '-')}s", values.Count, nearest, i => describe(values[i]))
        {
            IsAbsent = listed.Count == 0,
        };
    }

    private static double Drawn(Range range, double value) => range.Logarithmic ? Math.Log(value) : value;

    private static double Distance(ModelWeights a, ModelWeights b) =>
        Models.Probabilities(a).Zip(Models.Probabilities(b), (p, q) => Math.Abs(p - q)).Sum();
}
