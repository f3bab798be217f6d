using static MetaBridge.Engine.Special;

namespace MetaBridge.Engine;

/// <summary>
/// The simulation's rule for tau: the trapezoidal rule in a variable whose steps follow the narrowest peak that any data could
/// give (see <see cref="HeterogeneityPrior.Sharpness"/>). It is sized for the worst case at every
/// mu, so one rule serves all replicates; each batch uses as many of its nodes as its own tails need.
/// </summary>
/// <param name="TauSquared">Ascending, in units of the smallest standard error.</param>
/// <param name="LogWeight">The logarithm of the quadrature weight times the prior density.</param>
/// <param name="LogTail">The logarithm of the weight beyond each node.</param>
/// <param name="LargestSumOfSquares">Data that press harder than this against a bounded prior's edge are beyond the rule.</param>
internal sealed record TauNodes(double[] TauSquared, double[] LogWeight, double[] LogTail, double LargestSumOfSquares)
{
    private const double LowestLogWeight = -600;
    private const int MostNodes = 8192;

    public int Count => TauSquared.Length;

    /// <summary>
    /// A rule that leaves at most the relative <paramref name="error"/> in a density. It has no nodes if the prior would need too
    /// many; every replicate is then fitted exactly.
    /// </summary>
    public static TauNodes For(HeterogeneityPrior prior, double smallestError, int studies, double error)
    {
        var walk = new Walk(prior, smallestError, studies, digits: Math.Log(2 / error));
        List<Node> nodes = prior.IsEven ? [walk.At(walk.Advance(0, 0.5))] : walk.DownFromScale();
        if (nodes.Count >= MostNodes)
            return new([], [], [], 0);

        double bound = prior.UpperBound, largestSquares = 2000 + 3.0 * studies;
        while (nodes.Count < MostNodes && nodes[^1].Tau < Math.Min(1e9 * smallestError, bound * (1 - 1e-12))
            && nodes[^1].LogWeight > LowestLogWeight)
            nodes.Add(walk.At(walk.Advance(nodes[^1].Tau, 1)));

        double tail = 0;
        if (nodes[^1].Tau >= bound * (1 - 1e-12))
        {
            // The likelihood changes by under 3% across the nodes nearest the bound, so one node does for them.
            int near = nodes.FindIndex(node => node.Tau > bound * (1 - 0.02 / largestSquares));
            Merge(nodes, near, nodes.Count - near);
        }
        else
        {
            // Weights fall at least geometrically from here on.
            double ratio = nodes.Count > 1 ? Math.Exp(nodes[^1].LogWeight - nodes[^2].LogWeight) : 1;
            tail = ratio < 1 ? Math.Min(1, Math.Exp(nodes[^1].LogWeight) * ratio / (1 - ratio)) : 1;
            largestSquares = double.PositiveInfinity;
        }
        var logTail = new double[nodes.Count];
        for (int j = nodes.Count - 1; j >= 0; j--)
            (logTail[j], tail) = (Math.Log(tail), tail + Math.Exp(nodes[j].LogWeight));
        double[] tauSquared = [.. nodes.Select(node => Square(node.Tau / smallestError))];
        return new(tauSquared, [.. nodes.Select(node => node.LogWeight)], logTail, largestSquares);
    }

    /// <summary>Replaces nodes by one with the same weight and the same mean of tau^2.</summary>
    private static void Merge(List<Node> nodes, int first, int count)
    {
        var merged = nodes.GetRange(first, count);
        double largest = merged.Max(node => node.LogWeight), weight = merged.Sum(node => Math.Exp(node.LogWeight - largest));
        double meanSquare = merged.Sum(node => Math.Exp(node.LogWeight - largest) * Square(node.Tau)) / weight;
        nodes.RemoveRange(first, count - 1);
        nodes[first] = new(Math.Sqrt(meanSquare), largest + Math.Log(weight));
    }

    private sealed record Node(double Tau, double LogWeight);

    /// <summary>Solves d tau / dt = step(tau). The nodes lie at whole steps of t.</summary>
    private sealed class Walk(HeterogeneityPrior prior, double smallestError, int studies, double digits)
    {
        public Node At(double tau) => new(tau, Math.Log(Step(tau)) + prior.LogDensity(tau));

        /// <summary>Runge and Kutta's classical method.</summary>
        public double Advance(double tau, double steps)
        {
            const int parts = 8;
            double h = steps / parts;
            for (int i = 0; i < parts; i++)
            {
                double k1 = Step(tau), k2 = Step(tau + h / 2 * k1), k3 = Step(tau + h / 2 * k2), k4 = Step(tau + h * k3);
                tau += h / 6 * (k1 + 2 * k2 + 2 * k3 + k4);
            }
            return tau;
        }

        /// <summary>
        /// For a prior that is not even, the nodes run towards 0 in log(tau). No data can favour a lower tau by more than the
        /// factor (s^2 + tau^2)^(-k / 2), which says when to stop. Those where the likelihood is flat then become one.
        /// </summary>
        public List<Node> DownFromScale()
        {
            List<Node> nodes = [At(prior.Scale)];
            for (double highest = double.NegativeInfinity; nodes.Count < MostNodes; nodes.Add(At(Advance(nodes[^1].Tau, -1))))
            {
                double envelope = nodes[^1].LogWeight - studies / 2.0 * Log1p(Square(nodes[^1].Tau / smallestError));
                highest = Math.Max(highest, envelope);
                if (envelope < highest - 22)
                    break;
            }
            nodes.Reverse();
            double mass = 0, flatBelow = 0.05 * smallestError / Math.Sqrt(studies);
            int flat = nodes.SkipLast(1).TakeWhile(node => node.Tau < flatBelow && (mass += Math.Exp(node.LogWeight)) < 0.05).Count();
            if (flat > 1 && nodes.Count < MostNodes)
                Merge(nodes, 0, flat);
            return nodes;
        }

        /// <summary>
        /// A peak as sharp as K studies make it has the shape of a gamma density, whose Fourier transform falls to the
        /// error allowed at the frequency sqrt(2 digits^2 + 4 digits K). An even prior lets the rule run in asinh(tau / c).
        /// </summary>
        private double Step(double tau)
        {
            double c = Math.Min(smallestError, prior.SmoothBelow), bound = prior.UpperBound;
            double sharpness = prior.Sharpness(tau) + (prior.IsEven ? studies : studies / (1 + Square(smallestError / tau)));
            double squaredFrequency = 2 * digits * digits + 4 * digits * sharpness;
            double squaredDensity = squaredFrequency / Square(2 * Math.PI) / (Square(tau) + (prior.IsEven ? c * c : 0));
            if (double.IsFinite(bound))
                squaredDensity += Square(2 * 1.8 * bound / ((bound - tau) * (bound + tau)));
            return 1 / Math.Sqrt(squaredDensity);
        }
    }
}
