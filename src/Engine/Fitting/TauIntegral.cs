namespace MetaBridge.Engine;

/// <summary>A prior for mu that does not depend on tau, times a likelihood of mu at each tau.</summary>
internal sealed record Integrand(Kernel[] Prior, Func<double[], Kernels> Likelihood);

/// <summary>
/// One integral over mu and tau, the first in closed form and the second by a rule, with the posterior that it normalises.
/// </summary>
internal sealed class TauIntegral
{
    private readonly Integrand integrand;
    private readonly HeterogeneityPrior prior;
    private readonly Kernels likelihood;

    public TauIntegral(TauRule rule, HeterogeneityPrior prior, Integrand integrand)
    {
        (Rule, this.prior, this.integrand, likelihood) = (rule, prior, integrand, integrand.Likelihood(rule.Tau));
        LogTerms = likelihood.LogIntegrals(integrand.Prior);
        Spans.AddScaled(LogTerms, 1, rule.LogWeight);
        LogTotal = Spans.LogSum(LogTerms);
    }

    public TauRule Rule { get; }

    /// <summary>The logarithm of each node's term in the sum.</summary>
    public double[] LogTerms { get; }

    public double LogTotal { get; }

    /// <summary>The posterior of (mu, tau), without the components that weigh too little to move any moment.</summary>
    public JointPosterior Posterior()
    {
        const double logNegligible = -33;
        var components = GC.AllocateUninitializedArray<NormalComponent>(integrand.Prior.Length * likelihood.Count);
        var taus = GC.AllocateUninitializedArray<double>(components.Length);
        int mode = Array.IndexOf(LogTerms, Spans.Max(LogTerms)), count = 0;
        for (int node = 0; node < likelihood.Count; node++)
        {
            // A component's share of the variance can exceed its weight by about (tau / typical tau)^2.
            double tau = Rule.Tau[node], cut = logNegligible - 2 * Math.Max(0, Math.Log(tau / Rule.Tau[mode]));
            if (LogTerms[node] - LogTotal <= cut)
                continue;
            double smallestWeight = Math.Exp(cut);
            var weighted = Weighted(node);
            foreach (var kernel in integrand.Prior)
            {
                var (logHeight, mean, precision) = kernel * weighted;
                double sd = Math.Sqrt(1 / precision), weight = Math.Sqrt(2 * Math.PI) * sd * Math.Exp(logHeight);
                (taus[count], components[count]) = (tau, new(weight, mean, sd));
                count += weight > smallestWeight ? 1 : 0;
            }
        }
        return new(new(components[..count]), taus[..count]);
    }

    /// <summary>The posterior density of mu, as the prior times the likelihood with tau integrated out.</summary>
    public KernelProduct EffectDensity()
    {
        var weighted = new Kernel[likelihood.Count];
        for (int node = 0; node < weighted.Length; node++)
            weighted[node] = Weighted(node);
        return new(integrand.Prior, weighted);
    }

    /// <summary>Adds <paramref name="weight"/> times the posterior density of tau, at any 16 points.</summary>
    public void AddTauDensity(double weight, double[] taus, double[] densities)
    {
        double[] logs = integrand.Likelihood(taus).LogIntegrals(integrand.Prior);
        for (int i = 0; i < taus.Length; i++)
            densities[i] += weight * Math.Exp(logs[i] + prior.LogDensity(taus[i]) - LogTotal);
    }

    /// <summary>
    /// E((tau - about)^power), or infinity. With k studies and a prior of tail index a, the integrand falls like tau^(power - a - k) in
    /// log(tau); where that is slow, the part beyond the rule's end is added in closed form.
    /// </summary>
    public double TauMoment(int power, double about, int studies)
    {
        double decay = prior.TailIndex + studies - power, sum = 0, last = 0;
        if (decay <= 0)
            return double.PositiveInfinity;
        for (int node = 0; node < LogTerms.Length; node++)
            sum += last = Math.Exp(LogTerms[node] - LogTotal) * Math.Pow(Rule.Tau[node] - about, power);
        if (double.IsInfinity(decay))
            return sum;
        double height = last / (TauRule.GaussWeights[^1] * Rule.Width(Rule.Panels - 1));
        return sum + height * Math.Pow(Rule.Tau[^1] / Rule.Edges[^1], decay) / decay;
    }

    /// <summary>The likelihood at a node, times the node's weight, over the whole integral.</summary>
    private Kernel Weighted(int node) => likelihood[node] with { LogHeight = likelihood.LogHeight[node] + Rule.LogWeight[node] - LogTotal };
}
