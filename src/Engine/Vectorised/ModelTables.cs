using System.Runtime.CompilerServices;
using static MetaBridge.Engine.ModelIndex;

namespace MetaBridge.Engine;

/// <summary>The four models at one point of the grid, each scaled so that its total is its Bayes factor against M4.</summary>
internal struct TablePoint<T>
{
    public PerModel<T> Density, Cdf;
}

/// <summary>
/// One model's table as a whole: its total, first two moments about the grid's centre, and the estimated error of its cdf.
/// </summary>
internal struct TableTotals<T>
{
    public T Mass, First, Second, Roughness, Error;
}

/// <summary>
/// The four posterior densities of a batch and their integrals, on its grid. Two checks give the error: high differences must be
/// small, and a table's total must be the marginal likelihood that the fit found in closed form.
/// </summary>
internal sealed unsafe class ModelTables<T>(VectorSetup setup, BatchFit<T> fit, EffectGrid<T> grid, Workspace workspace)
    where T : unmanaged, ILanes<T>
{
    // Half the points that the integral over one cell uses.
    private const int Stencil = 8;

    // A node is left out below this share of the tail's tolerance. The terms fall so fast that all those left out come to less.
    private const double NegligibleShare = 1.0 / 8;

    // Roughness overstates the error, so it may be this many tolerances of a tail. It need not go below the noise of Lanes.Exp2.
    private const double RoughnessPerTail = 15, ExponentialNoise = 5e-8;

    // A larger log height would overflow, or lift the floor of another factor into view. Up to it, the floors add under Floor to a table.
    private const double LargestLogHeight = 150, LargestUnweightedLogHeight = 400, Floor = 1e-80;

    // Limits that keep an exponential or a logarithm in range.
    private const double LargestLogBayesFactor = 600, Tiny = 1e-300;

    // Heights beyond the grid are taken to fall by at least this share at each point.
    private const double SlowestFall = 0.05;

    // The sums over tau: of L_S L_T (M1), of L_S, of m_S L_T (M3), and of L_T (M4).
    private readonly PerModel<T>* sums = workspace.Take<PerModel<T>>(EffectGrid<T>.MostPoints);

    // Each model's density in the grid's index, with zeros beyond both ends.
    private readonly PerModel<T>* heights = workspace.Take<PerModel<T>>(EffectGrid<T>.MostPoints + 2 * Stencil) + Stencil;

    private readonly double logNegligible = Math.Log(setup.TailTolerance * NegligibleShare);
    private T inRange;

    public TablePoint<T>* Points { get; } = workspace.Take<TablePoint<T>>(EffectGrid<T>.MostPoints);

    public TableTotals<T>* Totals { get; } = workspace.Take<TableTotals<T>>(ModelWeights.Count);

    /// <summary>What <see cref="Roughness"/> should stay below.</summary>
    public double Tolerance { get; } = Math.Max(RoughnessPerTail * setup.TailTolerance, ExponentialNoise);

    /// <summary>The estimated error of any weighting's cdf that a finer grid would remove.</summary>
    public T Roughness { get; private set; }

    /// <summary>The same from all causes.</summary>
    public T Error { get; private set; }

    public void Tabulate()
    {
        Invariant.Assert(grid.Count is >= Stencil and <= EffectGrid<T>.MostPoints);
        new Span<PerModel<T>>(sums, grid.Count).Clear();
        inRange = ~default(T);
        for (int node = 0; node < fit.Count; node++)
            AddNode(fit.Nodes + node, setup.Nodes.LogWeight[node]);
        ApplyPrior();
        new Span<PerModel<T>>(heights - Stencil, Stencil).Clear();
        new Span<PerModel<T>>(heights + grid.Count, Stencil).Clear();
        for (int m = 0; m < ModelWeights.Count; m++)
            Integrate(m);
        Check();
    }

    /// <summary>The mass beyond an end of the grid, if the heights go on falling as the last two do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Beyond(T last, T before) => last * (last / T.Max(before - last, T.Fma(SlowestFall, last, Tiny)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T HighDifference(T* h)
    {
        const int next = ModelWeights.Count;
        T sum = T.Fma(FifteenthDifference.C6, h[7 * next] - h[-6 * next], h[8 * next] - h[-7 * next]);
        sum = T.Fma(FifteenthDifference.C5, h[6 * next] - h[-5 * next], sum);
        sum = T.Fma(FifteenthDifference.C4, h[5 * next] - h[-4 * next], sum);
        sum = T.Fma(FifteenthDifference.C3, h[4 * next] - h[-3 * next], sum);
        sum = T.Fma(FifteenthDifference.C2, h[3 * next] - h[-2 * next], sum);
        sum = T.Fma(FifteenthDifference.C1, h[2 * next] - h[-next], sum);
        return T.Fma(FifteenthDifference.C0, h[next] - h[0], sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T CellIntegral(T* h)
    {
        const int next = ModelWeights.Count;
        T sum = CellRule.C7 * (h[-7 * next] + h[8 * next]);
        sum = T.Fma(CellRule.C6, h[-6 * next] + h[7 * next], sum);
        sum = T.Fma(CellRule.C5, h[-5 * next] + h[6 * next], sum);
        sum = T.Fma(CellRule.C4, h[-4 * next] + h[5 * next], sum);
        sum = T.Fma(CellRule.C3, h[-3 * next] + h[4 * next], sum);
        sum = T.Fma(CellRule.C2, h[-2 * next] + h[3 * next], sum);
        sum = T.Fma(CellRule.C1, h[-next] + h[2 * next], sum);
        return T.Fma(CellRule.C0, h[0] + h[next], sum);
    }

    /// <summary>Adds one tau to the sums, leaving out a population's part if it matters to no model in any lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddNode(TauNode<T>* node, double logWeight)
    {
        T sourceHeight = T.Fma(-0.5, node->Source.SumOfSquares, node->Source.LogScale) + logWeight;
        T targetHeight = T.Fma(-0.5, node->Target.SumOfSquares, node->Target.LogScale);
        T cut = logNegligible;
        T effectPoolingCut = fit.LogThresholds[M2] + cut;
        bool needsSource = T.Any((node->PooledTerm > fit.LogThresholds[M1] + cut) | (sourceHeight + fit.LogTarget > effectPoolingCut));
        T targetMatters = (node->TargetTerm > fit.LogTarget + cut) | (node->SharedTauTerm > fit.LogThresholds[M3] + cut)
            | (targetHeight + logWeight + fit.LogSource > effectPoolingCut);
        if (!needsSource && !T.Any(targetMatters))
            return;

        sourceHeight -= fit.LogSource;
        targetHeight -= fit.LogTarget;
        inRange &= (sourceHeight < LargestLogHeight) & (targetHeight + logWeight < LargestLogHeight);
        inRange &= targetHeight < LargestUnweightedLogHeight;
        T sourceShare = Lanes.Exp(node->SourceTerm - fit.LogSource);
        T weight = Math.Exp(logWeight);
        if (needsSource)
            AddBoth(node, sourceHeight * Lanes.Log2E, targetHeight * Lanes.Log2E, sourceShare, weight);
        else
            AddTarget(node, targetHeight * Lanes.Log2E, sourceShare, weight);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void AddBoth(TauNode<T>* node, T sourceHeight, T targetHeight, T sourceShare, T weight)
    {
        T sourceMean = node->Source.Mean;
        T sourceCurve = node->Source.Precision * (-0.5 * Lanes.Log2E);
        T targetMean = node->Target.Mean;
        T targetCurve = node->Target.Precision * (-0.5 * Lanes.Log2E);
        for (T* point = grid.Points, end = point + grid.Count, sum = (T*)sums; point < end; point++, sum += ModelWeights.Count)
        {
            T fromSource = *point - sourceMean;
            T fromTarget = *point - targetMean;
            T source = Lanes.Exp2(T.Fma(fromSource * fromSource, sourceCurve, sourceHeight));
            T target = Lanes.Exp2(T.Fma(fromTarget * fromTarget, targetCurve, targetHeight));
            sum[M1] = T.Fma(source, target, sum[M1]);
            sum[M2] += source;
            sum[M3] = T.Fma(sourceShare, target, sum[M3]);
            sum[M4] = T.Fma(weight, target, sum[M4]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void AddTarget(TauNode<T>* node, T height, T sourceShare, T weight)
    {
        T mean = node->Target.Mean;
        T curve = node->Target.Precision * (-0.5 * Lanes.Log2E);
        for (T* point = grid.Points, end = point + grid.Count, sum = (T*)sums; point < end; point++, sum += ModelWeights.Count)
        {
            T distance = *point - mean;
            T target = Lanes.Exp2(T.Fma(distance * distance, curve, height));
            sum[M3] = T.Fma(sourceShare, target, sum[M3]);
            sum[M4] = T.Fma(weight, target, sum[M4]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplyPrior()
    {
        // The prior's density is gathered where the cdf will later go.
        for (int c = 0; c < setup.Prior.Length; c++)
        {
            var (logWeight, mean, variance) = setup.Prior[c];
            T curve = -0.5 * Lanes.Log2E / variance;
            T height = Math.Exp(logWeight) / Math.Sqrt(2 * Math.PI * variance);
            T keep = c == 0 ? default : ~default(T);
            for (int i = 0; i < grid.Count; i++)
            {
                T distance = grid.Points[i] - mean;
                Points[i].Cdf[0] = T.Fma(height, Lanes.Exp2(distance * distance * curve), Points[i].Cdf[0] & keep);
            }
        }
        for (int i = 0; i < grid.Count; i++)
        {
            T* sum = (T*)(sums + i);
            T* density = (T*)&Points[i].Density;
            T* height = (T*)(heights + i);
            T prior = Points[i].Cdf[0];
            T spacing = EffectGrid<T>.Spacing(grid.Points + i);
            T standalone = prior * sum[M4];
            density[M1] = prior * sum[M1];
            density[M2] = standalone * sum[M2];
            density[M3] = prior * sum[M3];
            density[M4] = standalone;
            for (int m = 0; m < ModelWeights.Count; m++)
                height[m] = spacing * density[m];
        }
    }

    /// <summary>Integrates each cell with the polynomial through the 16 nearest points.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Integrate(int model)
    {
        const int next = ModelWeights.Count;
        T cdf = 0, mass = 0, first = 0, second = 0, roughness = 0;
        T centre = grid.Centre;
        T* h = (T*)heights + model;
        // The cells before the first point hold no mass, but their polynomials reach into the grid, and later cells count on that.
        for (int i = 0; i < Stencil; i++)
            cdf = T.Fma(CellRule.LeadingWeights[i], h[i * next], cdf);
        T ends = Beyond(h[0], h[next]) + Beyond(h[(grid.Count - 1) * next], h[(grid.Count - 2) * next]);
        for (int i = 0; i < grid.Count; i++, h += next)
        {
            Points[i].Cdf[model] = cdf;
            cdf += CellIntegral(h);
            roughness = T.Max(roughness, T.Abs(HighDifference(h)));
            T distance = grid.Points[i] - centre;
            T moment = distance * h[0];
            mass += h[0];
            first += moment;
            second = T.Fma(distance, moment, second);
        }
        var totals = Totals + model;
        totals->Mass = mass;
        totals->First = first;
        totals->Second = second;
        // A wave of height A at the grid's highest frequency has differences of 2^15 A, and adds up to A / pi to the cdf unseen.
        // At lower frequencies this overstates the rule's error about fourfold.
        totals->Roughness = roughness * (1 / ((1 << 15) * Math.PI));
        totals->Error = totals->Roughness + ends;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Check()
    {
        T standalone = fit.LogLikelihoods[M4];
        T roughness = 0, error = 0;
        // Half of M2's total is a safe lower bound on it, however rough the table.
        T effectPooling = standalone + T.Log(T.Max(0.5 * Totals[M2].Mass - Floor, Tiny));
        fit.SetEffectPooling(T.Max(fit.LogLikelihoods[M2], effectPooling));
        for (int m = 0; m < ModelWeights.Count; m++)
        {
            if (!setup.Uses(m))
                continue;
            T scale = Lanes.Exp(T.Min(fit.LogThresholds[m] - standalone, LargestLogBayesFactor));
            T mismatch = m == M2
                ? 0
                : T.Abs(Totals[m].Mass - Lanes.Exp(T.Min(fit.LogLikelihoods[m] - standalone, LargestLogBayesFactor)));
            roughness = T.Max(roughness, Totals[m].Roughness / scale);
            error += (Totals[m].Error + mismatch + Floor) / scale;
        }
        Roughness = roughness;
        Error = T.Select(inRange, error, 1);
    }
}
