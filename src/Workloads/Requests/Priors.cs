using MetaBridge.Engine;
using MetaBridge.V1;
using Family = MetaBridge.V1.HeterogeneityPrior.FamilyOneofCase;

namespace MetaBridge.Workloads;

/// <summary>Priors as messages: their defaults, their checks, and the engine's form of one that has passed.</summary>
internal static class Priors
{
    /// <summary>Checks a request's prior, and returns it with the defaults filled in.</summary>
    public static V1.Prior Resolve(V1.Prior? given, Measure measure, string field, Checks checks, MixtureFamily? conjugate = null)
    {
        const string why =
            "the default suits log ratios and standardized differences only, and the vague prior's width decides the model weights";
        var defaults = measure.Describe().DefaultPrior();
        if (defaults.Effect is null && given?.Effect is null)
            checks.Fail($"{field}.effect", $"is required for {measure.Name()}, in the outcome's own unit: {why}");
        if (defaults.Heterogeneity is null && given?.Heterogeneity is null)
            checks.Fail($"{field}.heterogeneity", $"is required for {measure.Name()}, in the outcome's own unit: {why}");

        // A missing part has failed above. The checks that follow still need something to look at.
        var standIn = Measure.Unspecified.Describe().DefaultPrior();
        defaults.Effect ??= standIn.Effect;
        defaults.Heterogeneity ??= standIn.Heterogeneity;
        return Resolve(given, defaults, field, checks, conjugate);
    }

    /// <summary>A measure with no default heterogeneity is told so when its prior is resolved.</summary>
    public static void RequireHeterogeneityBesideSourcePrior(V1.Prior? given, Measure measure, string field, Checks checks)
    {
        if (given?.Heterogeneity is null && measure.Describe().DefaultHeterogeneityScale is not null)
        {
            checks.Fail($"{field}.heterogeneity",
                "is required with a source prior: fix it at 0 if that prior is predictive, and so holds the heterogeneity already");
        }
    }

    /// <summary>Checks the parts that are given, and takes the rest from <paramref name="defaults"/>.</summary>
    public static V1.Prior Resolve(V1.Prior? given, V1.Prior defaults, string field, Checks checks, MixtureFamily? conjugate = null)
    {
        if (given?.ModelWeights is { } weights)
            Check(weights, $"{field}.model_weights", checks);
        if (given?.Effect is { } effect)
            EffectPriors.Check(effect, $"{field}.effect", checks, conjugate);
        if (given?.Heterogeneity is { } heterogeneity)
            Check(heterogeneity, $"{field}.heterogeneity", checks);
        return new()
        {
            ModelWeights = given?.ModelWeights ?? defaults.ModelWeights,
            Effect = given?.Effect ?? defaults.Effect,
            Heterogeneity = given?.Heterogeneity ?? defaults.Heterogeneity,
        };
    }

    public static bool Check(V1.ModelWeights weights, string field, Checks checks) =>
        checks.AtLeast($"{field}.complete_pooling", weights.CompletePooling, 0)
        & checks.AtLeast($"{field}.effect_pooling", weights.EffectPooling, 0)
        & checks.AtLeast($"{field}.heterogeneity_pooling", weights.HeterogeneityPooling, 0)
        & checks.AtLeast($"{field}.standalone", weights.Standalone, 0)
        && (weights.CompletePooling + weights.EffectPooling + weights.HeterogeneityPooling + weights.Standalone > 0
            || checks.Fail(field, "are all 0: at least one model needs a weight above 0"));

    public static bool Check(V1.HeterogeneityPrior prior, string field, Checks checks) => prior.FamilyCase switch
    {
        Family.HalfNormal => checks.Positive($"{field}.half_normal.scale", prior.HalfNormal.Scale),
        Family.HalfCauchy => checks.Positive($"{field}.half_cauchy.scale", prior.HalfCauchy.Scale),
        Family.HalfLogistic => checks.Positive($"{field}.half_logistic.scale", prior.HalfLogistic.Scale),
        Family.Exponential => checks.Positive($"{field}.exponential.scale", prior.Exponential.Scale),
        Family.HalfStudentT => checks.Positive($"{field}.half_student_t.scale", prior.HalfStudentT.Scale)
            & checks.AtLeast($"{field}.half_student_t.degrees_of_freedom", prior.HalfStudentT.DegreesOfFreedom, 1e-3),
        Family.Lomax => checks.Positive($"{field}.lomax.scale", prior.Lomax.Scale)
            & checks.AtLeast($"{field}.lomax.shape", prior.Lomax.Shape, 1e-3),
        Family.LogNormal => checks.Between($"{field}.log_normal.log_sd", prior.LogNormal.LogSd, 1e-6, 10)
            & (checks.Given($"{field}.log_normal.log_mean", prior.LogNormal.HasLogMean)
            && checks.Between($"{field}.log_normal.log_mean", prior.LogNormal.LogMean, -100, 100)),
        Family.Uniform => checks.Positive($"{field}.uniform.upper", prior.Uniform.Upper),
        Family.Fixed => checks.AtLeast($"{field}.fixed.value", prior.Fixed.Value, 0),
        _ => checks.Fail(
            field,
            "needs one of half_normal, half_cauchy, half_logistic, exponential, half_student_t, lomax, log_normal, uniform or fixed"),
    };

    public static Engine.Prior ToEngine(this V1.Prior prior) =>
        new(prior.ModelWeights.ToEngine(), prior.Effect.ToEngine(), prior.Heterogeneity.ToEngine());

    public static Engine.ModelWeights ToEngine(this V1.ModelWeights weights) =>
        new(weights.CompletePooling, weights.EffectPooling, weights.HeterogeneityPooling, weights.Standalone);

    public static Engine.HeterogeneityPrior ToEngine(this V1.HeterogeneityPrior prior) => prior.FamilyCase switch
    {
        Family.HalfNormal => Engine.HeterogeneityPrior.HalfNormal(prior.HalfNormal.Scale),
        Family.HalfCauchy => Engine.HeterogeneityPrior.HalfCauchy(prior.HalfCauchy.Scale),
        Family.HalfLogistic => Engine.HeterogeneityPrior.HalfLogistic(prior.HalfLogistic.Scale),
        Family.Exponential => Engine.HeterogeneityPrior.Exponential(prior.Exponential.Scale),
        Family.HalfStudentT => Engine.HeterogeneityPrior.HalfStudentT(prior.HalfStudentT.Scale, prior.HalfStudentT.DegreesOfFreedom),
        Family.Lomax => Engine.HeterogeneityPrior.Lomax(prior.Lomax.Scale, prior.Lomax.Shape),
        Family.LogNormal => Engine.HeterogeneityPrior.LogNormal(prior.LogNormal.LogMean, prior.LogNormal.LogSd),
        Family.Fixed => Engine.HeterogeneityPrior.Fixed(prior.Fixed.Value),
        _ => Engine.HeterogeneityPrior.Uniform(prior.Uniform.Upper),
    };

    /// <summary>The same family at another scale: a uniform's bound, a log-normal's median, or a fixed value.</summary>
    public static V1.HeterogeneityPrior WithScale(this V1.HeterogeneityPrior prior, double scale)
    {
        var copy = prior.Clone();
        (copy.HalfNormal ?? copy.HalfCauchy ?? copy.HalfLogistic ?? copy.Exponential)?.Scale = scale;
        copy.HalfStudentT?.Scale = scale;
        copy.Lomax?.Scale = scale;
        copy.LogNormal?.LogMean = Math.Log(scale);
        copy.Uniform?.Upper = scale;
        copy.Fixed?.Value = scale;
        return copy;
    }
}
