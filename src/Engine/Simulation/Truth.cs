namespace MetaBridge.Engine;

/// <summary>A population's true mean effect and between-study SD.</summary>
internal readonly record struct Parameters(double Effect, double Heterogeneity);

/// <summary>Where a replicate's true parameters come from.</summary>
internal abstract class Truth
{
    /// <summary>The slots of <see cref="RandomNumbers"/> below this are for the truth, and the rest for the studies.</summary>
    public const int Slots = 16;

    public abstract (Parameters Source, Parameters Target) Draw(RandomNumbers random);
}

/// <summary>The same parameters in every replicate.</summary>
internal sealed class FixedTruth(Parameters source, Parameters target) : Truth
{
    public override (Parameters Source, Parameters Target) Draw(RandomNumbers random) => (source, target);
}

/// <summary>A model and its parameters, drawn from a prior, or from that prior updated by an observed source.</summary>
internal sealed class DesignPrior : Truth
{
    private const int ModelSlot = 0, SourceSlots = 1, TargetSlots = 6;

    private readonly Prior prior;
    private readonly double[] cumulativeModels, cumulativePrior, cumulativePosterior = [];
    private readonly JointPosterior? sourcePosterior;
    private readonly double origin;

    /// <param name="prior">The design prior.</param>
    /// <param name="observedSource">The real source studies, if any. They leave the model weights as they are.</param>
    public DesignPrior(Prior prior, Estimate[]? observedSource)
    {
        this.prior = prior;
        cumulativeModels = Cumulative(Enumerable.Range(0, ModelWeights.Count).Select(m => prior.Weights[m]));
        cumulativePrior = Cumulative(prior.Effect.Components.Select(component => component.Weight));
        if (observedSource is null)
            return;
        // Tau is drawn from the quadrature's nodes: every simulated statistic is smooth in tau, so its mean is as exact as the rule.
        var evidence = new Evidence([], observedSource, prior.Effect, prior.Heterogeneity);
        (sourcePosterior, origin) = (ModelFit.Alone(evidence, evidence.Target).Posterior(), evidence.Origin);
        cumulativePosterior = Cumulative(sourcePosterior.Effect.Components.Select(component => component.Weight));
    }

    public override (Parameters Source, Parameters Target) Draw(RandomNumbers random)
    {
        var source = sourcePosterior is null ? FromPrior(random, SourceSlots) : FromPosterior(sourcePosterior, random);
        var own = FromPrior(random, TargetSlots);
        return (source, (Model)Pick(cumulativeModels, random.Uniform(ModelSlot)) switch
        {
            Model.CompletePooling => source,
            Model.EffectPooling => own with { Effect = source.Effect },
            Model.HeterogeneityPooling => own with { Heterogeneity = source.Heterogeneity },
            _ => own,
        });
    }

    private static double[] Cumulative(IEnumerable<double> weights)
    {
        double sum = 0;
        return [.. weights.Select(weight => sum += weight)];
    }

    /// <summary>The first entry whose cumulative weight exceeds u, which is never one of weight 0.</summary>
    private static int Pick(double[] cumulative, double u)
    {
        int low = 0, high = cumulative.Length - 1;
        for (u *= cumulative[high]; low < high;)
            (low, high) = cumulative[(low + high) / 2] > u ? (low, (low + high) / 2) : ((low + high) / 2 + 1, high);
        return low;
    }

    private Parameters FromPrior(RandomNumbers random, int slot)
    {
        var (_, mean, sd) = prior.Effect.Components[Pick(cumulativePrior, random.Uniform(slot))];
        return new(mean + sd * random.Normal(slot + 1), prior.Heterogeneity.Draw(random.Uniform(slot + 3), random.Uniform(slot + 4)));
    }

    private Parameters FromPosterior(JointPosterior posterior, RandomNumbers random)
    {
        int component = Pick(cumulativePosterior, random.Uniform(SourceSlots));
        var (_, mean, sd) = posterior.Effect.Components[component];
        return new(origin + mean + sd * random.Normal(SourceSlots + 1), posterior.Taus[component]);
    }
}
