using static MetaBridge.Engine.Special;
using static MetaBridge.Engine.TauRule;

namespace MetaBridge.Engine;

/// <summary>
/// Finds a rule for one integral over tau. No peak can hide between nodes, because its width has a known lower bound (see
/// <see cref="HeterogeneityPrior.Sharpness"/>): a panel is left alone only if it is narrow enough for such a peak, or if such
/// a peak could hold no mass there. The integrand's own roughness on each panel then gives the error estimate.
/// </summary>
internal sealed class TauSearch
{
    private const double Tolerance = 1e-10, LogNegligible = -34, LargestTau = 1e100;
    private const int MostPanels = 600;

    // The two highest Legendre polynomials that 16 nodes can see, times (2n + 1).
    private static readonly double[] Legendre14 = Legendre(14), Legendre15 = Legendre(15);

    private readonly HeterogeneityPrior prior;
    private readonly double smallestError, ceiling;
    private readonly int studies;

    /// <param name="evidence">The data and priors.</param>
    /// <param name="studies">The number of studies that share this tau.</param>
    public TauSearch(Evidence evidence, int studies)
    {
        (prior, smallestError, this.studies) = (evidence.Heterogeneity, evidence.SmallestError, studies);
        ceiling = Math.Min(prior.UpperBound, double.IsFinite(prior.TailIndex) ? 1e14 * evidence.LargestScale : LargestTau);

        // The first panel ends before anything changes: a study's weight, a prediction's SD, or the prior. The last ends past every peak.
        double first = Math.Min(Math.Min(smallestError, 2 * evidence.SmallestSd), prior.SmoothBelow);
        double last = double.IsFinite(prior.UpperBound) ? prior.UpperBound : Math.Max(8 * prior.Scale, evidence.Spread);
        int panels = (int)Math.Ceiling(Math.Log(last / first) / 1.25 - 1e-9);
        var edges = new double[panels + 2];
        for (int i = 0; i < panels; i++)
            edges[i + 1] = first * Math.Pow(last / first, (double)i / panels);
        edges[^1] = last;
        Rule = new(edges, prior);
    }

    public TauRule Rule { get; private set; }

    /// <summary>The estimated relative error of the integral, as of the last <see cref="Refine"/>.</summary>
    public double Error { get; private set; }

    /// <summary>The most that the log integrand could rise between a node and its neighbours.</summary>
    public double Slack(int node) => 0.75 * Sharpness(Rule.Tau[node]) * Square(GaussWeights[node % Order] * Rule.Width(node / Order));

    /// <summary>Splits and adds panels as needed, and says whether the rule changed.</summary>
    /// <param name="logTerms">The logarithm of each node's term in the sum.</param>
    public bool Refine(double[] logTerms)
    {
        double logTotal = Spans.LogSum(logTerms);
        if (!double.IsFinite(logTotal) || Rule.Panels > MostPanels)
            throw new ArithmeticException(
                "The data and the priors are too far apart to integrate over the heterogeneity. Check their units.");
        double noise = 2 * Rounding * Math.Abs(logTotal);
        double[] terms = Spans.Exp(logTerms, logTotal), logShares = LogShares(logTerms, terms, logTotal);

        List<double> edges = [0];
        Error = noise;
        for (int panel = 0; panel < Rule.Panels; panel++)
        {
            double from = Rule.Edges[panel], to = Rule.Edges[panel + 1], middle = panel == 0 ? to / 2 : Math.Sqrt(from) * Math.Sqrt(to);
            double error = Roughness(terms.AsSpan(panel * Order, Order));
            if ((error > Math.Max(Tolerance, noise) || !IsResolved(panel, logShares)) && from < middle && middle < to)
                edges.Add(middle);
            edges.Add(to);
            Error += error;
        }
        if (logShares[^1] > LogNegligible - 3)
        {
            for (int i = 0; i < 3 && edges[^1] < ceiling; i++)
                edges.Add(Math.Min(5 * edges[^1], ceiling));
        }
        if (edges.Count > Rule.Edges.Length)
        {
            Rule = new([.. edges], prior);
            return true;
        }
        if (edges[^1] < prior.UpperBound)
            Error += terms[^1] / (GaussWeights[^1] * Math.Min(1, prior.TailIndex + studies));
        return false;
    }

    private static double[] Legendre(int degree) => Array.ConvertAll(Abscissas, abscissa =>
    {
        double x = 2 * abscissa - 1, before = 1, value = x;
        for (int n = 2; n <= degree; n++)
            (before, value) = (value, ((2 * n - 1) * x * value - (n - 1) * before) / n);
        return (2 * degree + 1) * value;
    });

    /// <summary>
    /// The rule is exact to degree 31, so the coefficients of degree 14 and 15, relative to the mass and squared, estimate its
    /// error.
    /// </summary>
    private static double Roughness(ReadOnlySpan<double> terms)
    {
        double mass = 0, even = 0, odd = 0;
        for (int i = 0; i < Order; i++)
            (mass, even, odd) = (mass + terms[i], even + Legendre14[i] * terms[i], odd + Legendre15[i] * terms[i]);
        return mass > 0 ? Math.Min(mass, (even * even + odd * odd) / mass) : 0;
    }

    /// <summary>Each node's largest possible log share of the mass, of E(tau) or of E(tau^2).</summary>
    private double[] LogShares(double[] logTerms, double[] terms, double logTotal)
    {
        double mean = 0, meanSquare = 0;
        for (int j = 0; j < terms.Length; j++)
            (mean, meanSquare) = (mean + terms[j] * Rule.Tau[j], meanSquare + terms[j] * Square(Rule.Tau[j]));
        var shares = new double[terms.Length];
        for (int j = 0; j < terms.Length; j++)
        {
            double leverage = Math.Max(Rule.Tau[j] / mean, Square(Rule.Tau[j]) / meanSquare);
            shares[j] = logTerms[j] - logTotal + Slack(j) + (leverage > 1 ? Math.Log(leverage) : 0);
        }
        return shares;
    }

    /// <summary>16 nodes integrate a peak to 1e-12 across 7 of its SDs, and the error grows as the 32nd power of the width.</summary>
    private bool IsResolved(int panel, double[] logShares)
    {
        double logShare = Math.Min(0, Spans.Max(logShares.AsSpan(panel * Order, Order)) + 2);
        double variance = 1 / (2 * (Sharpness(Rule.Edges[panel + 1]) + 6));
        return logShare < LogNegligible || Square(Rule.Width(panel)) <= 49 * variance * Math.Exp(-logShare / 16);
    }

    private double Sharpness(double tau) => studies / (1 + Square(smallestError / tau)) + prior.Sharpness(tau);
}
