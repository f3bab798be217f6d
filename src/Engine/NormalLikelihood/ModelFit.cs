namespace MetaBridge.Engine;

/// <summary>
/// What the search for one model's fit found. With the data, it gives the fit back to the bit, so it is what nodes exchange.
/// </summary>
/// <param name="SourceEdges">The rule for the source's own tau; empty where tau is shared.</param>
/// <param name="TargetEdges">The rule for the target's tau.</param>
/// <param name="Error">The estimated relative error of the marginal likelihood.</param>
internal sealed record FitRules(double[] SourceEdges, double[] TargetEdges, double Error)
{
    private const int HeaderLength = 2;

    public int Nodes => TauRule.Order * (Math.Max(SourceEdges.Length - 1, 0) + TargetEdges.Length - 1);

    public static FitRules FromNumbers(double[] numbers)
    {
        int targetStart = HeaderLength + (int)numbers[1];
        return new(numbers[HeaderLength..targetStart], numbers[targetStart..], numbers[0]);
    }

    public double[] ToNumbers() => [Error, SourceEdges.Length, .. SourceEdges, .. TargetEdges];
}

/// <summary>
/// One of the four models, fitted. Each is "what the source says about the target's mu at this tau" times the target's
/// likelihood, integrated over mu and the target's tau. The models differ in the first factor only.
/// </summary>
internal sealed class ModelFit
{
    private readonly NormalInputs inputs;
    private readonly Model model;
    private readonly TailDepth depth;
    private readonly TauIntegral target;

    public ModelFit(NormalInputs inputs, Model model, FitRules rules, TailDepth depth)
    {
        this.inputs = inputs;
        this.model = model;
        this.depth = depth;
        Error = rules.Error;
        var sourceRule = HasOneTau(inputs, model) ? null : new TauRule(rules.SourceEdges, inputs.Heterogeneity);
        if (sourceRule is not null && model == Model.Standalone)
            Source = new(inputs, sourceRule, Given(inputs.VaguePrior, inputs.Source));
        var integrand = sourceRule is null ? OneTauIntegrand(inputs, model)
            : model == Model.EffectPooling ? Given(Update(inputs.VaguePrior, inputs.Source, sourceRule), inputs.Target)
            : Given(inputs.VaguePrior, inputs.Target);
        target = new(inputs, new(rules.TargetEdges, inputs.Heterogeneity), integrand);
        LogMarginalLikelihood = target.LogTotal + (Source?.LogTotal ?? 0);
    }

    /// <summary>The source studies' own analysis, in M4.</summary>
    public TauIntegral? Source { get; }

    /// <summary>The posterior of the target's mu and tau.</summary>
    public NormalJointPosterior Posterior =>
        field ??= target.Posterior(depth, asProduct: model == Model.EffectPooling && !HasOneTau(inputs, model));

    /// <summary>The posterior of the target's tau.</summary>
    public TauMarginal Tau => field ??= target.Marginal(inputs.Target.Count + (model.SharesTau() ? inputs.Source.Count : 0));

    public double LogMarginalLikelihood { get; }

    public double Error { get; }

    public static ModelFit Of(NormalInputs inputs, Model model, TailDepth depth, CancellationToken cancellation) =>
        new(inputs, model, Search(inputs, model, depth, cancellation), depth);

    public static FitRules Search(NormalInputs inputs, Model model, TailDepth depth, CancellationToken cancellation)
    {
        if (HasOneTau(inputs, model))
        {
            var shared = Settle(inputs.Source.Count + inputs.Target.Count, OneTauIntegrand(inputs, model));
            return new([], shared.Rule.Edges, shared.Error);
        }
        var source = Settle(inputs.Source.Count, Given(inputs.VaguePrior, inputs.Source));
        var target = Settle(inputs.Target.Count, Given(inputs.VaguePrior, inputs.Target));
        // In M2 each side pulls the other's tau, so the rules are refined in turn until neither changes.
        for (bool changed = model == Model.EffectPooling; changed;)
        {
            cancellation.ThrowIfCancellationRequested();
            changed = Refine(source, Given(Update(inputs.VaguePrior, inputs.Target, target.Rule, target), inputs.Source));
            changed |= Refine(target, Given(Update(inputs.VaguePrior, inputs.Source, source.Rule, source), inputs.Target));
        }
        return new(source.Rule.Edges, target.Rule.Edges, source.Error + target.Error);

        TauSearch Settle(int studies, Integrand integrand)
        {
            var search = new TauSearch(inputs.Heterogeneity, inputs.Scales, studies, depth);
            while (Refine(search, integrand))
                cancellation.ThrowIfCancellationRequested();
            return search;
        }

        bool Refine(TauSearch search, Integrand integrand) => search.Refine(new TauIntegral(inputs, search.Rule, integrand).LogTerms);
    }

    /// <summary>A prior in place of source studies has no tau of its own.</summary>
    private static bool HasOneTau(NormalInputs inputs, Model model) => model.SharesTau() || inputs.SourcePrior is not null;

    private static Integrand OneTauIntegrand(NormalInputs inputs, Model model)
    {
        if (inputs.SourcePrior is { } sourcePrior)
            return Given(model.SharesEffect() ? Kernel.Of(sourcePrior, inputs.Origin) : inputs.VaguePrior, inputs.Target);
        return model == Model.CompletePooling ? CompletePooling(inputs) : HeterogeneityPooling(inputs);
    }

    private static Integrand Given(Kernel[] prior, NormalStudies studies) => new(prior, studies.Likelihood);

    /// <summary>M1: p(mu) L_S(mu, tau) L_T(mu, tau).</summary>
    private static Integrand CompletePooling(NormalInputs inputs) => new(inputs.VaguePrior, taus =>
    {
        var both = inputs.Target.Likelihood(taus);
        var source = inputs.Source.Likelihood(taus);
        for (int node = 0; node < both.Count; node++)
            both[node] *= source[node];
        return both;
    });

    /// <summary>M3: p(mu) m_S(tau) L_T(mu, tau), where m_S is the source's likelihood with its own mu integrated out.</summary>
    private static Integrand HeterogeneityPooling(NormalInputs inputs) => new(inputs.VaguePrior, taus =>
    {
        var target = inputs.Target.Likelihood(taus);
        Spans.AddScaled(target.LogHeight, 1, inputs.Source.Likelihood(taus).LogIntegrals(inputs.VaguePrior));
        return target;
    });

    /// <summary>
    /// p(mu) L(mu), with the studies' own tau integrated out by its rule. While that rule is still being searched for, each kernel
    /// is raised by its unseen rise, so that a peak which neither rule sees yet is not taken for negligible.
    /// </summary>
    private static Kernel[] Update(Kernel[] prior, NormalStudies studies, TauRule rule, TauSearch? search = null)
    {
        var likelihood = studies.Likelihood(rule.Tau);
        for (int node = 0; node < likelihood.Count; node++)
            likelihood.LogHeight[node] += rule.LogWeight[node] + (search?.UnseenRise(node) ?? 0);
        var kernels = new Kernel[prior.Length * likelihood.Count];
        for (int i = 0; i < kernels.Length; i++)
            kernels[i] = prior[i / likelihood.Count] * likelihood[i % likelihood.Count];
        return kernels;
    }
}
