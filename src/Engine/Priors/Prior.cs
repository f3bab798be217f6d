namespace MetaBridge.Engine;

/// <summary>The whole prior of an analysis.</summary>
/// <param name="Weights">The models' prior probabilities.</param>
/// <param name="Effect">The vague prior of each population's mean effect.</param>
/// <param name="Heterogeneity">The prior of each population's between-study SD.</param>
public sealed record Prior(ModelWeights Weights, EffectPrior Effect, HeterogeneityPrior Heterogeneity)
{
    /// <summary>
    /// Even odds on M1 and M4, effect N(0, 2^2), tau half-normal(0.5). It suits log ratios and standardized differences only.
    /// </summary>
    public static Prior Default { get; } = new(new(1, 0, 0, 1), EffectPrior.Normal(0, 2), HeterogeneityPrior.HalfNormal(0.5));
}
