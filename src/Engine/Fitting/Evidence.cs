namespace MetaBridge.Engine;

/// <summary>The studies and the two priors: everything that a fit depends on. Effects are measured from <see cref="Origin"/>.</summary>
internal sealed class Evidence
{
    public Evidence(ReadOnlySpan<Estimate> source, ReadOnlySpan<Estimate> target, EffectPrior effect, HeterogeneityPrior heterogeneity)
    {
        // The origin is where the target effect would be with no borrowing and no heterogeneity.
        double precision = 0, weightedSum = 0, priorPrecision = 0;
        foreach (var (value, standardError) in target)
            (precision, weightedSum) = (precision + 1 / Special.Square(standardError), weightedSum + value / Special.Square(standardError));
        foreach (var (weight, mean, sd) in effect.Components)
        {
            (precision, weightedSum) = (precision + weight / (sd * sd), weightedSum + weight * mean / (sd * sd));
            priorPrecision = Math.Max(priorPrecision, 1 / (sd * sd));
        }
        Origin = double.IsFinite(weightedSum / precision) ? weightedSum / precision : 0;

        (Source, Target, Effect, Heterogeneity) = (new(source, Origin), new(target, Origin), effect, heterogeneity);
        VaguePrior = new Kernel[effect.Components.Length];
        Spread = Source.Extent + Target.Extent + Math.Max(Source.Extent, Target.Extent);
        LargestScale = Math.Max(heterogeneity.Scale, Math.Max(Source.LargestError, Target.LargestError));
        for (int c = 0; c < VaguePrior.Length; c++)
        {
            VaguePrior[c] = Kernel.Of(effect.Components[c], Origin);
            Spread = Math.Max(Spread, Math.Abs(VaguePrior[c].Mean) + Math.Max(Source.Extent, Target.Extent));
            LargestScale = Math.Max(LargestScale, Math.Max(Spread, effect.Components[c].Sd));
        }
        SmallestError = Math.Min(Source.SmallestError, Target.SmallestError);
        SmallestSd = 1 / Math.Sqrt(Source.Precision + Target.Precision + priorPrecision);
    }

    public double Origin { get; }

    public StudyGroup Source { get; }

    public StudyGroup Target { get; }

    public EffectPrior Effect { get; }

    public HeterogeneityPrior Heterogeneity { get; }

    /// <summary>The effect prior, as a sum of kernels.</summary>
    public Kernel[] VaguePrior { get; }

    /// <summary>No two estimates or prior means are further apart, so every likelihood falls with tau from here on.</summary>
    public double Spread { get; }

    /// <summary>Far above this, every likelihood is a power of tau.</summary>
    public double LargestScale { get; }

    public double SmallestError { get; }

    /// <summary>The smallest SD that the effect's posterior can have at any tau.</summary>
    public double SmallestSd { get; }
}
