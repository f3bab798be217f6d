namespace MetaBridge.Engine;

/// <summary>What a prior is worth in patients, each of whom would give an estimate with the unit SD as its standard error.</summary>
/// <param name="Elir">By the expected local information ratio: the unit variance times E(-(log p)'').</param>
/// <param name="Moment">The unit variance over the prior's variance.</param>
public sealed record EffectiveSampleSize(double Elir, double Moment)
{
    internal static EffectiveSampleSize Of(NormalMixture prior, double unitSd) =>
        new(Special.Square(Require.Positive(unitSd)) * prior.FisherInformation(), Special.Square(unitSd) / prior.Variance);
}
