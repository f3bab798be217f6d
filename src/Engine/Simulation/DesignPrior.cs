namespace MetaBridge.Engine;

/// <summary>A model and its parameters, drawn from a prior, or from that prior updated by an observed source.</summary>
internal sealed class DesignPrior : Truth
{
    // A population takes five slots: its effect's component, two for the effect, and two for tau.
    private const int ModelSlot = 0, SourceSlots = 1, TargetSlots = 6;

    private readonly Prior prior;
    private readonly Choice models, priorComponents;
    private readonly Lazy<Posterior>? sourcePosterior;

    /// <param name="prior">The design prior.</param>
    /// <param name="observedSource">The real source studies, if any. They are fitted at the first draw.</param>
    public DesignPrior(Prior prior, Estimate[]? observedSource)
    {
        this.prior = prior;
        models = new(Enumerable.Range(0, ModelWeights.Count).Select(m => prior.Weights[m]));
        priorComponents = new(prior.Effect.Components.Select(component => component.Weight));
        sourcePosterior = observedSource is null ? null : new(() => new(prior, observedSource));
    }

    internal override (Parameters Source, Parameters Target) Draw(RandomNumbers random)
    {
        var source = sourcePosterior?.Value.Draw(random) ?? DrawFromPrior(random, SourceSlots);
        var own = DrawFromPrior(random, TargetSlots);
        var target = (Model)models.Pick(random.Uniform(ModelSlot)) switch
        {
            Model.CompletePooling => source,
            Model.EffectPooling => own with { Effect = source.Effect },
            Model.HeterogeneityPooling => own with { Heterogeneity = source.Heterogeneity },
            _ => own,
        };
        return (source, target);
    }

    private Parameters DrawFromPrior(RandomNumbers random, int slot)
    {
        var (_, mean, sd) = prior.Effect.Components[priorComponents.Pick(random.Uniform(slot))];
        return new(mean + sd * random.Normal(slot + 1), prior.Heterogeneity.Draw(random.Uniform(slot + 3), random.Uniform(slot + 4)));
    }

    /// <summary>
    /// The source's parameters given its studies. Tau is drawn from the quadrature's nodes: every simulated statistic is smooth in
    /// tau, so its mean is as exact as the rule.
    /// </summary>
    private sealed class Posterior
    {
        private readonly NormalJointPosterior joint;
        private readonly Choice components;
        private readonly double origin;

        public Posterior(Prior prior, Estimate[] studies)
        {
            (joint, origin) = NormalFitter.Alone(studies, prior);
            components = new(joint.Components.Select(component => component.Weight));
        }

        public Parameters Draw(RandomNumbers random)
        {
            int component = components.Pick(random.Uniform(SourceSlots));
            var (_, mean, sd) = joint.Components[component];
            return new(origin + mean + sd * random.Normal(SourceSlots + 1), joint.Taus[component]);
        }
    }

    /// <summary>A choice among alternatives in proportion to their weights.</summary>
    private sealed class Choice
    {
        private readonly double[] cumulative;

        public Choice(IEnumerable<double> weights)
        {
            double sum = 0;
            cumulative = [.. weights.Select(weight => sum += weight)];
        }

        /// <summary>The first alternative whose cumulative share exceeds u, which is never one of weight 0.</summary>
        public int Pick(double u)
        {
            double goal = u * cumulative[^1];
            var (low, high) = (0, cumulative.Length - 1);
            while (low < high)
            {
                int middle = (low + high) / 2;
                (low, high) = cumulative[middle] > goal ? (low, middle) : (middle + 1, high);
            }
            return low;
        }
    }
}
