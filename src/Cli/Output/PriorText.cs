using MetaBridge.V1;
using Family = MetaBridge.V1.HeterogeneityPrior.FamilyOneofCase;

namespace MetaBridge.Cli.Output;

/// <summary>Priors in the form that their options take, rounded for reading unless they must be exact.</summary>
internal static class PriorText
{
    public static string Of(EffectPrior prior, bool exact = false) =>
        prior.Normal is { } normal ? $"normal:{List(exact, normal.Mean, normal.Sd)}" : Of(prior.NormalMixture, exact);

    public static string Of(HeterogeneityPrior prior, bool exact = false) => prior.FamilyCase switch
    {
        Family.HalfNormal => $"half-normal:{List(exact, prior.HalfNormal.Scale)}",
        Family.HalfCauchy => $"half-cauchy:{List(exact, prior.HalfCauchy.Scale)}",
        Family.HalfLogistic => $"half-logistic:{List(exact, prior.HalfLogistic.Scale)}",
        Family.Exponential => $"exponential:{List(exact, prior.Exponential.Scale)}",
        Family.HalfStudentT => $"half-student-t:{List(exact, prior.HalfStudentT.Scale, prior.HalfStudentT.DegreesOfFreedom)}",
        Family.Lomax => $"lomax:{List(exact, prior.Lomax.Scale, prior.Lomax.Shape)}",
        Family.LogNormal => $"log-normal:{List(exact, prior.LogNormal.LogMean, prior.LogNormal.LogSd)}",
        _ => $"uniform:{List(exact, prior.Uniform.Upper)}",
    };

    /// <summary>The four prior probabilities, each of the same width.</summary>
    public static string Of(ModelWeights weights)
    {
        double[] odds = [weights.CompletePooling, weights.EffectPooling, weights.HeterogeneityPooling, weights.Standalone];
        return string.Join(' ', odds.Select(weight => Figures.Format(weight / odds.Sum(), "F3")));
    }

    /// <summary>The number that an axis of heterogeneity scales varies.</summary>
    public static double ScaleOf(HeterogeneityPrior prior) =>
        (prior.HalfNormal ?? prior.HalfCauchy ?? prior.HalfLogistic ?? prior.Exponential)?.Scale
        ?? prior.HalfStudentT?.Scale ?? prior.Lomax?.Scale ?? prior.Uniform?.Upper ?? Math.Exp(prior.LogNormal.LogMean);

    /// <summary>What the numbers after the family's name are.</summary>
    public static string ParametersOf(EffectPrior prior) => prior.Normal is null ? "weight, mean, SD" : "mean, SD";

    public static string ParametersOf(HeterogeneityPrior prior) => prior.FamilyCase switch
    {
        Family.HalfStudentT => "scale, degrees of freedom",
        Family.Lomax => "scale, shape",
        Family.LogNormal => "mean and SD of log tau",
        Family.Uniform => "upper bound",
        _ => "scale",
    };

    private static string Of(EffectPrior.Types.NormalMixture mixture, bool exact) =>
        $"mixture:{string.Join('/', mixture.Components.Select(part => List(exact, part.Weight, part.Mean, part.Sd)))}";

    private static string List(bool exact, params double[] numbers)
    {
        var texts = new string[numbers.Length];
        for (int i = 0; i < numbers.Length; i++)
            texts[i] = exact ? numbers[i].ToString(provider: null) : Figures.Brief(numbers[i]);
        return string.Join(',', texts);
    }
}
