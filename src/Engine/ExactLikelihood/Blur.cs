using System.Runtime.CompilerServices;

namespace MetaBridge.Engine;

/// <summary>
/// A study's effect from a posterior of (mu, tau): the sum over the rows of the integral of f(mu, tau) N(theta; mu, tau^2) over mu,
/// times the study's likelihood if it has one. Where tau is small against the panels of mu, Gauss and Hermite's rule takes the integral.
/// Elsewhere the panels' own rule does, on panels that are halved until they resolve the normal density.
/// </summary>
internal sealed class Blur
{
    // 16 points integrate a normal density across this many of its SDs to 1e-10.
    private const double SdsInPanel = 4;

    // Left out is what adds less than this share, 1e-11, of the lowest density among the points.
    private const double LogNegligibleShare = -25;

    // n Gauss-Hermite nodes err by about x^n. Here x = r^2 / 2 + a^2 / 16, where f has an SD of tau / r (a third of a panel) and
    // its logarithm a slope of a / tau. Each rule serves up to the x at which that is 1e-10.
    private const double SdsInResolvedPanel = 3;
    private const double SlopeDivisor = 16;
    private const double HermiteReach = 5;

    // Stands for a density of 0 in a logarithm.
    private const double SmallestDensity = 1e-300;

    private const int Columns = Tile.Columns;

    private static readonly GaussHermite[] Rules = [new(4), new(6), new(10), new(16)];

    private readonly Grid grid;
    private readonly StudyLikelihood? study;
    private readonly double centre, scale, logFloor, logTotal;

    // For each panel of mu: log f at [16 row + column]; each row's largest; and each row's series, made when first needed.
    private readonly double[][] logs, largest;
    private readonly double[]?[][] series;

    // The points in hand: the logarithm of the study's likelihood at each, their densities, and work space.
    private readonly double[] offsets = new double[Columns], sums = new double[Columns];
    private readonly double[] nodes = new double[Columns], values = new double[Columns], shifted = new double[Columns];
    private double[] thetas = [];

    /// <param name="integral">The posterior.</param>
    /// <param name="divisor">The study's own likelihood of (mu, tau), which is taken out of the posterior.</param>
    /// <param name="study">The study; null for a new one.</param>
    /// <param name="mu">The posterior of mu, which gives the scale of what is negligible.</param>
    /// <param name="depth">How far into the tails the density must be accurate.</param>
    public Blur(Integral integral, double[]?[]? divisor, StudyLikelihood? study, EffectDensity mu, TailDepth depth)
    {
        grid = integral.Grid;
        this.study = study;
        centre = mu.Mean;
        scale = Math.Sqrt(mu.Variance);
        logFloor = depth.LogNegligible() - Math.Log(scale);
        logTotal = integral.LogTotal;
        logs = new double[grid.MuPanels.Count][];
        largest = new double[logs.Length][];
        series = new double[]?[logs.Length][];
        for (int panel = 0; panel < logs.Length; panel++)
        {
            logs[panel] = GC.AllocateUninitializedArray<double>(grid.Rows * Columns);
            integral.Fill(panel, logs[panel]);
            for (int tauPanel = 0; tauPanel < grid.Rule.Panels; tauPanel++)
            {
                if (divisor?[grid.TileIndex(panel, tauPanel)] is { } tile)
                    Spans.AddScaled(logs[panel].AsSpan(tauPanel * tile.Length, tile.Length), -1, tile);
            }
            largest[panel] = LargestOfRows(logs[panel]);
            series[panel] = new double[grid.Rows][];
        }
    }

    public double[] LogDensity(double[] points)
    {
        var densities = new double[points.Length];
        AddDensity(points, densities);
        return Array.ConvertAll(densities, density => Math.Log(Math.Max(density, SmallestDensity)));
    }

    /// <summary>Adds the density at 16 ascending points.</summary>
    public void AddDensity(double[] points, double[] densities)
    {
        thetas = points;
        for (int i = 0; i < Columns; i++)
            offsets[i] = (study?.LogAt(points[i]) ?? 0) - logTotal;
        Array.Clear(sums);
        if (Lanes.AreWide)
            AddRows<Avx512Lanes>();
        else
            AddRows<PortableLanes>();
        Spans.AddScaled(densities, 1, sums);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] LargestOfRows(double[] logs)
    {
        var largest = new double[logs.Length / Columns];
        for (int row = 0; row < largest.Length; row++)
        {
            double highest = double.MinValue;
            foreach (double log in logs.AsSpan(row * Columns, Columns))
                highest = double.MaxNative(highest, log);
            largest[row] = highest;
        }
        return largest;
    }

    /// <summary>The largest tau comes first: it holds the tails, so the points soon have a density to measure the rest against.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRows<T>()
        where T : unmanaged, ILanes<T>
    {
        // A point far out weighs in the variance by the square of its distance, over a stretch as long as that distance.
        double distance = Math.Max(Math.Abs(thetas[0] - centre), Math.Abs(thetas[^1] - centre));
        double floor = logFloor - 3 * Math.Log(1 + distance / scale);
        double highestOffset = Spans.Max(offsets);
        for (int row = grid.Rows - 1; row >= 0; row--)
        {
            double lowest = double.MaxValue;
            foreach (double sum in sums)
                lowest = double.MinNative(lowest, sum);
            double threshold = Math.Max(floor, Math.Log(lowest) + LogNegligibleShare);
            double tau = grid.Rule.Tau[row];
            if (HermiteRule(row, tau, out double highestNearby) is { } rule)
            {
                if (highestNearby + highestOffset > threshold)
                    AddByHermite<T>(row, tau, rule);
                continue;
            }
            for (int panel = 0; panel < logs.Length; panel++)
            {
                var (from, to) = grid.MuPanels[panel];
                double gap = Math.Max(0, Math.Max(from - thetas[^1], thetas[0] - to)) / tau;
                if (largest[panel][row] + highestOffset - 0.5 * gap * gap > threshold)
                    AddByPanels<T>(row, panel, new(from, to), logs[panel].AsSpan(row * Columns, Columns), threshold);
            }
        }
    }

    /// <summary>The smallest rule that is accurate at the points, if any is; and a bound on log f's blur there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private GaussHermite? HermiteRule(int row, double tau, out double highestNearby)
    {
        highestNearby = double.MinValue;
        double from = thetas[0] - HermiteReach * tau;
        double to = thetas[^1] + HermiteReach * tau;
        double[] edges = grid.MuEdges;
        // Past the grid's ends, whatever comes from inside it comes from too many SDs away.
        if (from < edges[0] || to > edges[^1])
            return null;
        double difficulty = 0;
        for (int panel = Distribution.CellOf(edges, from); panel < logs.Length && edges[panel] < to; panel++)
        {
            var log = logs[panel].AsSpan(row * Columns, Columns);
            double width = edges[panel + 1] - edges[panel];
            double slope = Math.Max(Math.Abs(log[1] - log[0]), Math.Abs(log[^1] - log[^2])) / (Interpolation.OfMu.Fractions[1] * width);
            double own = Special.Square(SdsInResolvedPanel * tau / width) / 2 + Special.Square(slope * tau) / SlopeDivisor;
            difficulty = Math.Max(difficulty, own);
            highestNearby = Math.Max(highestNearby, largest[panel][row]);
            if (difficulty > Rules[^1].LargestDifficulty)
                return null;
        }
        foreach (var rule in Rules)
        {
            if (difficulty <= rule.LargestDifficulty)
                return rule;
        }
        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddByHermite<T>(int row, double tau, GaussHermite rule)
        where T : unmanaged, ILanes<T>
    {
        Span<T> points = thetas.As<T>(), logLikelihoods = offsets.As<T>(), densities = sums.As<T>();
        double[] edges = grid.MuEdges;
        for (int i = 0; i < points.Length; i++)
        {
            T sum = 0;
            int first = Distribution.CellOf(edges, thetas[i * T.Count] + tau * rule.Nodes[0]);
            for (int node = 0; node < rule.Nodes.Length; node++)
            {
                double shift = tau * rule.Nodes[node];
                T mu = points[i] + shift;
                while (first < logs.Length - 1 && edges[first + 1] <= thetas[i * T.Count] + shift)
                    first++;
                T log = double.MinValue;
                for (int panel = first; panel < logs.Length && edges[panel] <= thetas[(i + 1) * T.Count - 1] + shift; panel++)
                {
                    T t = (mu - edges[panel]) * (2 / (edges[panel + 1] - edges[panel])) - 1;
                    log = T.Select((mu >= edges[panel]) & (mu <= edges[panel + 1]), Chebyshev.Evaluate(Series(row, panel), t), log);
                }
                sum = T.Fma(rule.Weights[node], Lanes.PreciseExp2((log + logLikelihoods[i]) * Lanes.Log2E), sum);
            }
            densities[i] += sum;
        }
    }

    /// <param name="row">The row.</param>
    /// <param name="panel">The panel of mu.</param>
    /// <param name="part">The part of it to integrate over.</param>
    /// <param name="log">Log f at that part's nodes.</param>
    /// <param name="threshold">The logarithm of what is negligible.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddByPanels<T>(int row, int panel, Panel part, ReadOnlySpan<double> log, double threshold)
        where T : unmanaged, ILanes<T>
    {
        double tau = grid.Rule.Tau[row];
        double halfPrecision = -0.5 / (tau * tau);
        double highest = double.MinValue;
        foreach (double value in log)
            highest = double.MaxNative(highest, value);
        Span<T> points = thetas.As<T>(), logLikelihoods = offsets.As<T>(), densities = sums.As<T>();
        bool matters = false;
        for (int i = 0; i < points.Length; i++)
        {
            T gap = T.Max(0, T.Max(part.From - points[i], points[i] - part.To));
            matters |= T.Any(T.Fma(gap * gap, halfPrecision, logLikelihoods[i]) > threshold - highest);
        }
        if (!matters)
            return;

        if (part.Width > SdsInPanel * tau && PanelPlan.IsRoom(part.From, part.From + part.Width / 2))
        {
            double middle = part.From + part.Width / 2;
            AddByPanels<T>(row, panel, part with { To = middle }, Interpolate(row, panel, part with { To = middle }), threshold);
            AddByPanels<T>(row, panel, part with { From = middle }, Interpolate(row, panel, part with { From = middle }), threshold);
            return;
        }

        Chebyshev.Place(part.From, part.To, nodes);
        double[] weights = Chebyshev.Weights;
        double factor = part.Width / 2 / (tau * Math.Sqrt(2 * Math.PI));
        for (int i = 0; i < points.Length; i++)
        {
            T theta = points[i];
            T offset = logLikelihoods[i];
            T sum = 0;
            for (int node = 0; node < Columns; node++)
            {
                T gap = theta - nodes[node];
                sum = T.Fma(weights[node], Lanes.PreciseExp2(T.Fma(gap * gap, halfPrecision, offset + log[node]) * Lanes.Log2E), sum);
            }
            densities[i] = T.Fma(sum, factor, densities[i]);
        }
    }

    /// <summary>Log f at the nodes of a part of a panel. It is overwritten by the next call.</summary>
    private double[] Interpolate(int row, int panel, Panel part)
    {
        var whole = grid.MuPanels[panel];
        Chebyshev.Place(part.From - whole.From, part.To - whole.From, shifted);
        Chebyshev.Evaluate(Series(row, panel), shifted, 2 / whole.Width, -1, values);
        return values;
    }

    private double[] Series(int row, int panel) => series[panel][row] ??= Chebyshev.Coefficients(logs[panel].AsSpan(row * Columns, Columns));
}
