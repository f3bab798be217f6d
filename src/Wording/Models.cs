using MetaBridge.V1;

namespace MetaBridge.Wording;

/// <summary>The four models, by their position from 0 in every list of results.</summary>
public static class Models
{
    private static readonly (string Name, string Shared)[] Descriptions =
    [
        ("complete pooling", "effect and heterogeneity"),
        ("effect pooling", "effect only"),
        ("heterogeneity pooling", "heterogeneity only"),
        ("standalone", "nothing"),
    ];

    public static IEnumerable<int> All => Enumerable.Range(0, Descriptions.Length);

    public static string Symbol(int model) => $"M{model + 1}";

    public static string Name(int model) => $"{Symbol(model)} {Descriptions[model].Name}";

    /// <summary>What source and target have in common under the model.</summary>
    public static string Shared(int model) => Descriptions[model].Shared;

    public static double[] Probabilities(ModelWeights weights)
    {
        double[] odds = [weights.CompletePooling, weights.EffectPooling, weights.HeterogeneityPooling, weights.Standalone];
        var sum = odds.Sum();
        return [.. odds.Select(weight => weight / sum)];
    }
}
