using MetaBridge.V1;

namespace MetaBridge;

/// <summary>What every family of prior has in common.</summary>
public static class PriorParameters
{
    /// <summary>The number that an axis of heterogeneity scales varies: a scale, a bound, a fixed τ or a log-normal's median.</summary>
    public static double Scale(this HeterogeneityPrior prior) =>
        (prior.HalfNormal ?? prior.HalfCauchy ?? prior.HalfLogistic ?? prior.Exponential)?.Scale
        ?? prior.HalfStudentT?.Scale ?? prior.Lomax?.Scale ?? prior.Uniform?.Upper ?? prior.Fixed?.Value
        ?? Math.Exp(prior.LogNormal.LogMean);
}
