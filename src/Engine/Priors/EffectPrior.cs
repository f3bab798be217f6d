namespace MetaBridge.Engine;

/// <summary>One normal distribution in a mixture.</summary>
/// <param name="Weight">Its weight, 0 or more.</param>
/// <param name="Mean">Its mean.</param>
/// <param name="Sd">Its standard deviation.</param>
public readonly record struct NormalComponent(double Weight, double Mean, double Sd);

/// <summary>The vague prior of a population's mean effect, on the analysis scale. Its width bears on the model weights.</summary>
public sealed class EffectPrior
{
    private EffectPrior(NormalComponent[] components) => Components = components;

    /// <summary>The components of weight above 0. Their weights sum to 1.</summary>
    internal NormalComponent[] Components { get; }

    /// <summary>One normal distribution.</summary>
    public static EffectPrior Normal(double mean, double sd) => Mixture(new NormalComponent(1, mean, sd));

    /// <summary>A mixture of normal distributions. The weights are divided by their sum.</summary>
    public static EffectPrior Mixture(params ReadOnlySpan<NormalComponent> components)
    {
        double total = 0;
        int count = 0;
        foreach (var component in components)
            total += Require.Between(component.Weight, 0, Require.Largest);
        var kept = new NormalComponent[components.Length];
        foreach (var (weight, mean, sd) in components)
        {
            kept[count] = new(weight / total, Require.Finite(mean), Require.Positive(sd));
            count += kept[count].Weight > 0 ? 1 : 0;
        }
        Array.Resize(ref kept, count);
        return count > 0 ? new(kept) : throw new ArgumentException("At least one component needs a weight above 0.", nameof(components));
    }
}
