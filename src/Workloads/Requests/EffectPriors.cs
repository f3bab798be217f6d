using MetaBridge.Engine;
using MetaBridge.V1;
using EffectPrior = MetaBridge.V1.EffectPrior;
using Family = MetaBridge.V1.EffectPrior.FamilyOneofCase;

namespace MetaBridge.Workloads;

/// <summary>Priors of an effect as messages: their checks, and the way to and from the engine's form.</summary>
internal static class EffectPriors
{
    private const int MostComponents = 16;

    /// <summary>The family that is conjugate to a measure's likelihood. Normal priors are allowed beside it.</summary>
    public static MixtureFamily ConjugateFamily(Measure measure, Likelihood likelihood) => (measure, likelihood) switch
    {
        (Measure.Proportion, Likelihood.Exact) => MixtureFamily.Beta,
        (Measure.Rate, Likelihood.Exact) => MixtureFamily.Gamma,
        _ => MixtureFamily.Normal,
    };

    /// <param name="prior">The prior.</param>
    /// <param name="field">Its field.</param>
    /// <param name="checks">Where errors go.</param>
    /// <param name="conjugate">The family that is allowed beside the normal, if any.</param>
    public static bool Check(EffectPrior prior, string field, Checks checks, MixtureFamily? conjugate = null)
    {
        switch (prior.FamilyCase)
        {
            case Family.Normal:
                return checks.Finite($"{field}.normal.mean", prior.Normal.Mean) & checks.Positive($"{field}.normal.sd", prior.Normal.Sd);
            case Family.NormalMixture:
                return CheckMixture($"{field}.normal_mixture", prior.NormalMixture.Components, checks, (part, at) =>
                    CheckWeight(at, part.HasWeight, part.Weight, checks)
                    & checks.Finite($"{at}.mean", part.Mean)
                    & checks.Positive($"{at}.sd", part.Sd)) && HasWeight($"{field}.normal_mixture");
            case Family.BetaMixture when conjugate == MixtureFamily.Beta:
                return CheckMixture($"{field}.beta_mixture", prior.BetaMixture.Components, checks, (part, at) =>
                    CheckWeight(at, part.HasWeight, part.Weight, checks)
                    & CheckShape($"{at}.a", part.A)
                    & CheckShape($"{at}.b", part.B)) && HasWeight($"{field}.beta_mixture");
            case Family.GammaMixture when conjugate == MixtureFamily.Gamma:
                return CheckMixture($"{field}.gamma_mixture", prior.GammaMixture.Components, checks, (part, at) =>
                    CheckWeight(at, part.HasWeight, part.Weight, checks)
                    & CheckShape($"{at}.shape", part.Shape)
                    & checks.Positive($"{at}.rate", part.Rate)) && HasWeight($"{field}.gamma_mixture");
            case Family.BetaMixture:
                return checks.Fail($"{field}.beta_mixture",
                    "is for a proportion with the exact likelihood: choose both, or a normal prior");
            case Family.GammaMixture:
                return checks.Fail($"{field}.gamma_mixture", "is for a rate with the exact likelihood: choose both, or a normal prior");
            default:
                return checks.Fail(field,
                    "needs one of normal or normal_mixture; or, with exact likelihoods, beta_mixture or gamma_mixture");
        }

        bool CheckShape(string at, double shape) => checks.Between(at, shape, MixtureFamily.SmallestShape, MixtureFamily.LargestShape);

        bool HasWeight(string mixture) => Array.Exists(Components(prior), part => part.Weight > 0)
            || checks.Fail($"{mixture}.components", "all have weight 0: at least one needs a weight above 0");
    }

    public static Engine.EffectPrior ToEngine(this EffectPrior prior)
    {
        var family = prior.FamilyCase switch
        {
            Family.BetaMixture => MixtureFamily.Beta,
            Family.GammaMixture => MixtureFamily.Gamma,
            _ => MixtureFamily.Normal,
        };
        return Engine.EffectPrior.Of(family, Components(prior));
    }

    public static EffectPrior ToMessage(this Engine.EffectPrior prior)
    {
        var parts = prior.Parameters;
        if (prior.Family == MixtureFamily.Beta)
            return new() { BetaMixture = new() { Components = { parts.Select(Beta) } } };
        if (prior.Family == MixtureFamily.Gamma)
            return new() { GammaMixture = new() { Components = { parts.Select(Gamma) } } };
        return new() { NormalMixture = new() { Components = { parts.Select(Normal) } } };

        static EffectPrior.Types.BetaComponent Beta(MixtureComponent part) =>
            new() { Weight = part.Weight, A = part.First, B = part.Second };

        static EffectPrior.Types.GammaComponent Gamma(MixtureComponent part) =>
            new() { Weight = part.Weight, Shape = part.First, Rate = part.Second };

        static EffectPrior.Types.Component Normal(MixtureComponent part) =>
            new() { Weight = part.Weight, Mean = part.First, Sd = part.Second };
    }

    private static MixtureComponent[] Components(EffectPrior prior) => prior.FamilyCase switch
    {
        Family.Normal => [new(1, prior.Normal.Mean, prior.Normal.Sd)],
        Family.NormalMixture => [.. prior.NormalMixture.Components.Select(part => new MixtureComponent(part.Weight, part.Mean, part.Sd))],
        Family.BetaMixture => [.. prior.BetaMixture.Components.Select(part => new MixtureComponent(part.Weight, part.A, part.B))],
        Family.GammaMixture => [.. prior.GammaMixture.Components.Select(part => new MixtureComponent(part.Weight, part.Shape, part.Rate))],
        _ => [],
    };

    private static bool CheckMixture<T>(string field, IReadOnlyList<T> components, Checks checks, Func<T, string, bool> checkComponent)
    {
        if (components.Count is 0 or > MostComponents)
            return checks.Fail($"{field}.components", $"must have from 1 to {MostComponents} components, but has {components.Count}");
        bool good = true;
        for (int i = 0; i < components.Count; i++)
            good &= checkComponent(components[i], $"{field}.components[{i}]");
        return good;
    }

    private static bool CheckWeight(string at, bool present, double weight, Checks checks) =>
        checks.Given($"{at}.weight", present) && checks.AtLeast($"{at}.weight", weight, 0);
}
