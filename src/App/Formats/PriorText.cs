using MetaBridge.V1;
using MetaBridge.Wording;
using Family = MetaBridge.V1.HeterogeneityPrior.FamilyOneofCase;

namespace MetaBridge.App;

/// <summary>Priors in the form that <see cref="ShortForms"/> reads, rounded for reading unless they must be exact.</summary>
public static class PriorText
{
    public static string Of(EffectPrior prior, bool exact = false)
    {
        if (prior.Normal is { } normal)
            return $"normal:{List(exact, normal.Mean, normal.Sd)}";
        var (family, components) = prior.AsMixture();
        string name = family switch { MixtureKind.Beta => "beta-mixture", MixtureKind.Gamma => "gamma-mixture", _ => "mixture" };
        return $"{name}:{string.Join('/', components.Select(part => List(exact, part.Weight, part.First, part.Second)))}";
    }

    public static string Of(HeterogeneityPrior prior, bool exact = false) => prior.FamilyCase switch
    {
        Family.HalfNormal => $"half-normal:{List(exact, prior.HalfNormal.Scale)}",
        Family.HalfCauchy => $"half-cauchy:{List(exact, prior.HalfCauchy.Scale)}",
        Family.HalfLogistic => $"half-logistic:{List(exact, prior.HalfLogistic.Scale)}",
        Family.Exponential => $"exponential:{List(exact, prior.Exponential.Scale)}",
        Family.HalfStudentT => $"half-student-t:{List(exact, prior.HalfStudentT.Scale, prior.HalfStudentT.DegreesOfFreedom)}",
        Family.Lomax => $"lomax:{List(exact, prior.Lomax.Scale, prior.Lomax.Shape)}",
        Family.LogNormal => $"log-normal:{List(exact, prior.LogNormal.LogMean, prior.LogNormal.LogSd)}",
        Family.Fixed => $"fixed:{List(exact, prior.Fixed.Value)}",
        _ => $"uniform:{List(exact, prior.Uniform.Upper)}",
    };

    /// <summary>The four prior probabilities.</summary>
    public static string Of(ModelWeights weights) => string.Join(' ', Models.Probabilities(weights).Select(p => Numbers.Apart(p, 3, 0, 1)));

    /// <summary>What the numbers after the family's name are.</summary>
    public static string ParametersOf(EffectPrior prior) => prior switch
    {
        { Normal: not null } => "mean, SD",
        { BetaMixture: not null } => "weight, a, b, of the proportion itself",
        { GammaMixture: not null } => "weight, shape, rate, of the rate itself",
        _ => "weight, mean, SD",
    };

    public static string ParametersOf(HeterogeneityPrior prior) => prior.FamilyCase switch
    {
        Family.HalfStudentT => "scale, degrees of freedom",
        Family.Lomax => "scale, shape",
        Family.LogNormal => "mean and SD of log tau",
        Family.Uniform => "upper bound",
        Family.Fixed => "tau",
        _ => "scale",
    };

    private static string List(bool exact, params double[] numbers)
    {
        var texts = new string[numbers.Length];
        for (int i = 0; i < numbers.Length; i++)
            texts[i] = exact ? numbers[i].ToString(provider: null) : Numbers.Brief(numbers[i], 4).Replace('−', '-');
        return string.Join(',', texts);
    }
}
