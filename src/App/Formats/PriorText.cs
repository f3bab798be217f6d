using MetaBridge.V1;
using MetaBridge.Wording;
using Family = MetaBridge.V1.HeterogeneityPrior.FamilyOneofCase;

namespace MetaBridge.App;

/// <summary>Priors in the form that <see cref="ShortForms"/> reads, rounded for reading unless they must be exact.</summary>
public static class PriorText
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

    /// <summary>The four prior probabilities.</summary>
    public static string Of(ModelWeights weights) => string.Join(' ', Models.Probabilities(weights).Select(p => Numbers.Apart(p, 3, 0, 1)));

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
            texts[i] = exact ? numbers[i].ToString(provider: null) : Numbers.Brief(numbers[i], 4).Replace('−', '-');
        return string.Join(',', texts);
    }
}
