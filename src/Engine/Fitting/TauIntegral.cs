namespace MetaBridge.Engine;

/// <summary>Prior times likelihood as a function of mu: at each tau, the sum of the rows' kernels.</summary>
internal delegate Kernels[] Integrand(double[] taus);

/// <summary>One integral over mu and tau, the first in closed form and the second by a rule, with the posterior that it normalises.</summary>
internal sealed class TauIntegral
{
    private readonly Integrand integrand;
    private readonly HeterogeneityPrior prior;
    private readonly Kernels[] rows;
    private readonly double[][] logIntegrals;

    public TauIntegral(TauRule rule, HeterogeneityPrior prior, Integrand integrand)
    {
        (Rule, this.prior, this.integrand) = (rule, prior, integrand);
        rows = integrand(rule.Tau);
        logIntegrals = Array.ConvertAll(rows, row => row.LogIntegrals());
        LogTerms = [.. Spans.LogSum(logIntegrals)];
        Spans.AddScaled(LogTerms, 1, rule.LogWeight);
        LogTotal = Spans.LogSum(LogTerms);
    }

    public TauRule Rule { get; }

    /// <summary>The logarithm of each node's term in the sum.</summary>
    public double[] LogTerms { get; }

    public double LogTotal { get; }

    /// <summary>The logarithm of the integral over mu, at each tau.</summary>
    public static double[] LogIntegrals(Kernels[] rows) => Spans.LogSum(Array.ConvertAll(rows, row => row.LogIntegrals()));

    /// <summary>The posterior of (mu, tau), without the components that weigh too little to move any moment.</summary>
    public JointPosterior Posterior()
    {
        const double logNegligible = -37;
        var components = new NormalComponent[rows.Length * Rule.Tau.Length];
        var taus = new double[components.Length];
        int mode = Array.IndexOf(LogTerms, Spans.Max(LogTerms)), count = 0;
        for (int node = 0; node < Rule.Tau.Length; node++)
        {
            // A component's share of the variance can exceed its weight by about (tau / typical tau)^2.
            double cut = logNegligible - 2 * Math.Max(0, Math.Log(Rule.Tau[node] / Rule.Tau[mode]));
            for (int row = 0; row < rows.Length; row++)
            {
                double logWeight = Rule.LogWeight[node] + logIntegrals[row][node] - LogTotal;
                if (logWeight <= cut)
                    continue;
                taus[count] = Rule.Tau[node];
                components[count++] = new(Math.Exp(logWeight), rows[row].Mean[node], 1 / Math.Sqrt(rows[row].Precision[node]));
            }
        }
        Array.Resize(ref components, count);
        Array.Resize(ref taus, count);
        return new(new(components), taus);
    }

    /// <summary>Adds <paramref name="weight"/> times the posterior density of tau, at any 16 points.</summary>
    public void AddTauDensity(double weight, double[] taus, double[] densities)
    {
        double[] logs = LogIntegrals(integrand(taus));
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
}
