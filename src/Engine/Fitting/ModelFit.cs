using System.Diagnostics;

namespace MetaBridge.Engine;

/// <summary>
/// What the search for one model's fit found. With the data, it gives the fit back to the bit, so it is what nodes exchange.
/// </summary>
/// <param name="SourceEdges">The rule for the source's own tau; empty where tau is shared.</param>
/// <param name="TargetEdges">The rule for the target's tau.</param>
/// <param name="Error">The estimated relative error of the marginal likelihood.</param>
internal sealed record FitRules(double[] SourceEdges, double[] TargetEdges, double Error);

/// <summary>
/// One of the four models, fitted. Each is "what the source says about the target's mu at this tau" times the target's
/// likelihood, integrated over mu and the target's tau. The models differ in the first factor only.
/// </summary>
internal sealed class ModelFit
{
    private readonly Evidence evidence;
    private readonly Model model;

    public ModelFit(Evidence evidence, Model model, FitRules rules)
    {
        (this.evidence, this.model, Error) = (evidence, model, rules.Error);
        var sourceRule = SharesTau(model) ? null : new TauRule(rules.SourceEdges, evidence.Heterogeneity);
        if (model == Model.Standalone)
            Source = new(sourceRule!, evidence.Heterogeneity, Given(evidence.VaguePrior, evidence.Source));
        var integrand = model switch
        {
            Model.CompletePooling => Pooled(evidence),
            Model.EffectPooling => Given(Update(evidence.VaguePrior, evidence.Source, sourceRule!), evidence.Target),
            Model.HeterogeneityPooling => SharedTau(evidence),
            _ => Given(evidence.VaguePrior, evidence.Target),
        };
        Target = new(new(rules.TargetEdges, evidence.Heterogeneity), evidence.Heterogeneity, integrand);
        LogMarginalLikelihood = Target.LogTotal + (Source?.LogTotal ?? 0);
    }

    /// <summary>The integral over the target's mu and tau.</summary>
    public TauIntegral Target { get; }

    /// <summary>The source's own analysis, in M4.</summary>
    public TauIntegral? Source { get; }

    /// <summary>The posterior of the target's mu and tau.</summary>
    public JointPosterior Posterior => field ??= Target.Posterior();

    public double LogMarginalLikelihood { get; }

    public double Error { get; }

    public static ModelFit Of(Evidence evidence, Model model, CancellationToken cancellation) =>
        new(evidence, model, Search(evidence, model, cancellation));

    public static FitRules Search(Evidence evidence, Model model, CancellationToken cancellation)
    {
        if (SharesTau(model))
        {
            var integrand = model == Model.CompletePooling ? Pooled(evidence) : SharedTau(evidence);
            var shared = Search(evidence, evidence.Source.Count + evidence.Target.Count, integrand, cancellation);
            return new([], shared.Rule.Edges, shared.Error);
        }
        var source = Search(evidence, evidence.Source.Count, Given(evidence.VaguePrior, evidence.Source), cancellation);
        var target = Search(evidence, evidence.Target.Count, Given(evidence.VaguePrior, evidence.Target), cancellation);
        // In M2 each side pulls the other's tau, so the rules are refined in turn until neither changes.
        for (bool changed = model == Model.EffectPooling; changed;)
        {
            cancellation.ThrowIfCancellationRequested();
            changed = Step(evidence, source, Given(Update(evidence.VaguePrior, evidence.Target, target.Rule, target), evidence.Source));
            changed |= Step(evidence, target, Given(Update(evidence.VaguePrior, evidence.Source, source.Rule, source), evidence.Target));
        }
        return new(source.Rule.Edges, target.Rule.Edges, source.Error + target.Error);
    }

    /// <summary>A search under its own span.</summary>
    public static FitRules TracedSearch(Evidence evidence, Model model, CancellationToken cancellation)
    {
        using Activity? span = EngineInfo.StartSpan("fit", evidence.Source.Count, evidence.Target.Count);
        var rules = Search(evidence, model, cancellation);
        span?.SetTag("metabridge.model", $"M{(int)model + 1}")
            .SetTag("metabridge.nodes", TauRule.Order * (Math.Max(rules.SourceEdges.Length - 1, 0) + rules.TargetEdges.Length - 1))
            .SetTag("metabridge.error_estimate", rules.Error);
        return rules;
    }

    /// <summary>The rules of M1 to M4.</summary>
    public static FitRules[] SearchAll(Evidence evidence, CancellationToken cancellation)
    {
        var rules = new FitRules[ModelWeights.Count];
        for (int m = 0; m < rules.Length; m++)
            rules[m] = TracedSearch(evidence, (Model)m, cancellation);
        return rules;
    }

    /// <summary>The posterior of the target's mu, on panels that resolve it.</summary>
    public DensityTable Tabulate(double[] edges) =>
        model == Model.EffectPooling && Target.EffectDensity() is var product && product.IsAccurate(Math.Sqrt(Posterior.Effect.Variance))
            ? new(edges, product.AddDensity)
            : Posterior.Effect.Tabulate(edges);

    /// <summary>The target's E((tau - about)^power), or infinity.</summary>
    public double TauMoment(int power, double about = 0) =>
        Target.TauMoment(power, about, evidence.Target.Count + (SharesTau(model) ? evidence.Source.Count : 0));

    /// <summary>One population's own analysis.</summary>
    public static TauIntegral Alone(Evidence evidence, StudyGroup group)
    {
        var integrand = Given(evidence.VaguePrior, group);
        return new(Search(evidence, group.Count, integrand, CancellationToken.None).Rule, evidence.Heterogeneity, integrand);
    }

    private static bool SharesTau(Model model) => model is Model.CompletePooling or Model.HeterogeneityPooling;

    private static TauSearch Search(Evidence evidence, int studies, Integrand integrand, CancellationToken cancellation)
    {
        var search = new TauSearch(evidence, studies);
        while (Step(evidence, search, integrand))
            cancellation.ThrowIfCancellationRequested();
        return search;
    }

    private static bool Step(Evidence evidence, TauSearch search, Integrand integrand) =>
        search.Refine(new TauIntegral(search.Rule, evidence.Heterogeneity, integrand).LogTerms);

    private static Integrand Given(Kernel[] prior, StudyGroup group) => new(prior, group.Likelihood);

    /// <summary>M1: p(mu) L_S(mu, tau) L_T(mu, tau).</summary>
    private static Integrand Pooled(Evidence evidence) => new(evidence.VaguePrior, taus =>
    {
        Kernels both = evidence.Target.Likelihood(taus), source = evidence.Source.Likelihood(taus);
        for (int node = 0; node < both.Count; node++)
            both[node] *= source[node];
        return both;
    });

    /// <summary>M3: p(mu) m_S(tau) L_T(mu, tau), where m_S is the source's likelihood with its own mu integrated out.</summary>
    private static Integrand SharedTau(Evidence evidence) => new(evidence.VaguePrior, taus =>
    {
        var target = evidence.Target.Likelihood(taus);
        Spans.AddScaled(target.LogHeight, 1, evidence.Source.Likelihood(taus).LogIntegrals(evidence.VaguePrior));
        return target;
    });

    /// <summary>
    /// p(mu) L(mu), with a group's own tau integrated out by its rule. While that rule is still being searched for, each kernel
    /// is raised by its slack, so that a peak which neither rule sees yet is not taken for negligible.
    /// </summary>
    private static Kernel[] Update(Kernel[] prior, StudyGroup group, TauRule rule, TauSearch? search = null)
    {
        var likelihood = group.Likelihood(rule.Tau);
        for (int node = 0; node < likelihood.Count; node++)
            likelihood.LogHeight[node] += rule.LogWeight[node] + (search?.Slack(node) ?? 0);
        var kernels = new Kernel[prior.Length * likelihood.Count];
        for (int i = 0; i < kernels.Length; i++)
            kernels[i] = prior[i / likelihood.Count] * likelihood[i % likelihood.Count];
        return kernels;
    }
}
