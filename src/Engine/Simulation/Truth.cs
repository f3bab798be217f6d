namespace MetaBridge.Engine;

/// <summary>A population's true parameters, on the analysis scale.</summary>
/// <param name="Effect">The mean effect mu.</param>
/// <param name="Heterogeneity">The between-study SD tau.</param>
public readonly record struct Parameters(double Effect, double Heterogeneity);

/// <summary>Where a replicate's true parameters come from. It is safe to share.</summary>
public abstract class Truth
{
    /// <summary>The slots of <see cref="RandomNumbers"/> below this are for the truth, and the rest for the studies.</summary>
    internal const int Slots = 16;

    private protected Truth()
    {
    }

    /// <summary>The same parameters in every replicate. Those of an observed source are not read.</summary>
    public static Truth Fixed(Parameters source, Parameters target) => new FixedTruth(Checked(source), Checked(target));

    /// <summary>A model and its parameters, drawn in each replicate.</summary>
    /// <param name="prior">The design prior.</param>
    /// <param name="source">The source's design. Observed studies update the prior, and leave its model weights as they are.</param>
    public static Truth FromPrior(Prior prior, StudyDesign source)
    {
        ArgumentNullException.ThrowIfNull(prior);
        return new DesignPrior(prior, (source as ObservedStudies)?.Studies);
    }

    internal abstract (Parameters Source, Parameters Target) Draw(RandomNumbers random);

    private static Parameters Checked(Parameters parameters) =>
        new(Require.Finite(parameters.Effect), Require.Between(parameters.Heterogeneity, 0, Require.Largest));
}

internal sealed class FixedTruth(Parameters source, Parameters target) : Truth
{
    internal override (Parameters Source, Parameters Target) Draw(RandomNumbers random) => (source, target);
}
