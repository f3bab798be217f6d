namespace MetaBridge.Engine;

/// <summary>A prior or posterior density of an effect, whatever made it. Points come 16 at a time, in ascending order.</summary>
internal abstract class EffectDensity
{
    /// <summary>NaN if it does not exist.</summary>
    public abstract double Mean { get; }

    /// <summary>Infinite if it does not exist.</summary>
    public abstract double Variance { get; }

    /// <summary>Where its mass lies, and how narrow a panel must be to resolve it there.</summary>
    public abstract PanelPlan Panels { get; }

    /// <summary>Panel edges that resolve every one of the densities, however narrow or distant.</summary>
    public static double[] Edges(params EffectDensity?[] densities) => PanelPlan.Edges(Array.ConvertAll(densities, density => density?.Panels));

    public abstract void AddDensity(double[] points, double[] densities);

    /// <summary>The logarithm of the density. In a fit for <see cref="TailDepth.Far"/> it is accurate far into the tails.</summary>
    public abstract double[] LogDensity(double[] points);

    public virtual DensityTable Tabulate() => Tabulate(Edges(this));

    public virtual DensityTable Tabulate(double[] edges) => new(edges, AddDensity);

    /// <summary>E(-(log p)''), or NaN if it cannot be found.</summary>
    public virtual double FisherInformation() => LocalInformation.ExpectedRatio(this, _ => 0);

    /// <summary>weight times this density, plus otherWeight times the other, for weights that sum to 1.</summary>
    public virtual EffectDensity Blend(double weight, EffectDensity other, double otherWeight) =>
        new BlendedDensity([weight, otherWeight], [this, other]);
}
