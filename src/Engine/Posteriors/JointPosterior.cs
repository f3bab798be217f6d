using static MetaBridge.Engine.Special;

namespace MetaBridge.Engine;

/// <summary>The posterior of a population's (mu, tau): a normal mixture in mu whose components each have their own tau.</summary>
internal sealed class JointPosterior(NormalMixture effect, double[] taus)
{
    public NormalMixture Effect => effect;

    public double[] Taus => taus;

    public static JointPosterior Average(ModelFit[] fits, ModelWeights weights)
    {
        int count = 0;
        for (int m = 0; m < fits.Length; m++)
            count += weights[m] > 0 ? fits[m].Posterior.Taus.Length : 0;
        var (components, taus) = (new NormalComponent[count], new double[count]);
        for (int m = 0, next = 0; m < fits.Length; m++)
        {
            if (weights[m] == 0)
                continue;
            fits[m].Posterior.Taus.CopyTo(taus, next);
            foreach (var component in fits[m].Posterior.Effect.Components)
                components[next++] = component with { Weight = weights[m] * component.Weight };
        }
        return new(new(components), taus);
    }

    /// <summary>A new study's true effect: mu + tau z.</summary>
    public NormalMixture Prediction()
    {
        var components = new NormalComponent[taus.Length];
        for (int i = 0; i < components.Length; i++)
            components[i] = effect.Components[i] with { Sd = Math.Sqrt(Square(effect.Components[i].Sd) + Square(taus[i])) };
        return new(components);
    }

    /// <summary>An analysed study's true effect. Given mu and tau it is N(y + B (mu - y), B tau^2), with B = s^2 / (s^2 + tau^2).</summary>
    public NormalMixture Shrinkage(double value, double standardError)
    {
        var components = new NormalComponent[taus.Length];
        for (int i = 0; i < components.Length; i++)
        {
            var (weight, mean, sd) = effect.Components[i];
            double total = Square(standardError) + Square(taus[i]), b = Square(standardError) / total;
            components[i] = new(weight, b * mean + Square(taus[i]) / total * value, Math.Sqrt(b * Square(taus[i]) + Square(b * sd)));
        }
        return new(components);
    }
}
