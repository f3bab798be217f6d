using MetaBridge.V1;
using static MetaBridge.V1.EffectPrior.Types;

namespace MetaBridge;

public enum MixtureKind
{
    Normal,
    Beta,
    Gamma,
}

/// <summary>A weight with a mean and an SD, with a and b, or with a shape and a rate.</summary>
public sealed record MixturePart(double Weight, double First, double Second);

/// <summary>What every family of prior has in common.</summary>
public static class PriorParameters
{
    /// <summary>The number that an axis of heterogeneity scales varies: a scale, a bound, a fixed τ or a log-normal's median.</summary>
    public static double Scale(this HeterogeneityPrior prior) =>
        (prior.HalfNormal ?? prior.HalfCauchy ?? prior.HalfLogistic ?? prior.Exponential)?.Scale
        ?? prior.HalfStudentT?.Scale ?? prior.Lomax?.Scale ?? prior.Uniform?.Upper ?? prior.Fixed?.Value
        ?? Math.Exp(prior.LogNormal.LogMean);

    /// <summary>An effect prior as a mixture, which for a plain normal has one component.</summary>
    public static (MixtureKind Family, List<MixturePart> Components) AsMixture(this EffectPrior prior) => prior switch
    {
        { NormalMixture: { } p } => (MixtureKind.Normal, [.. p.Components.Select(c => new MixturePart(c.Weight, c.Mean, c.Sd))]),
        { BetaMixture: { } p } => (MixtureKind.Beta, [.. p.Components.Select(c => new MixturePart(c.Weight, c.A, c.B))]),
        { GammaMixture: { } p } => (MixtureKind.Gamma, [.. p.Components.Select(c => new MixturePart(c.Weight, c.Shape, c.Rate))]),
        _ => (MixtureKind.Normal, [new(1, prior.Normal.Mean, prior.Normal.Sd)]),
    };

    public static EffectPrior Mixture(MixtureKind family, IEnumerable<MixturePart> components)
    {
        var prior = new EffectPrior();
        foreach (var (weight, first, second) in components)
        {
            if (family == MixtureKind.Beta)
                (prior.BetaMixture ??= new()).Components.Add(new BetaComponent { Weight = weight, A = first, B = second });
            else if (family == MixtureKind.Gamma)
                (prior.GammaMixture ??= new()).Components.Add(new GammaComponent { Weight = weight, Shape = first, Rate = second });
            else
                (prior.NormalMixture ??= new()).Components.Add(new Component { Weight = weight, Mean = first, Sd = second });
        }

        return prior;
    }
}
