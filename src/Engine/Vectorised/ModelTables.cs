using System.Runtime.CompilerServices;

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
internal sealed unsafe class ModelTables<T>(Design design, BatchFit<T> fit, EffectGrid<T> grid, Workspace workspace)
    where T : unmanaged, ILanes<T>
{
    // Half the points that the integral over one cell uses.
    private const int Stencil = 8;

    // The sums over tau: of L_S L_T (M1), of L_S, of m_S L_T (M3), and of L_T (M4).
    private readonly PerModel<T>* sums = workspace.Take<PerModel<T>>(EffectGrid<T>.MostPoints);

    // Each model's density in the grid's index, with zeros beyond both ends.
    private readonly PerModel<T>* heights = workspace.Take<PerModel<T>>(EffectGrid<T>.MostPoints + 2 * Stencil) + Stencil;

    private readonly double logNegligible = Math.Log(design.TailTolerance / 8);
    private T inRange;

    public TablePoint<T>* Points { get; } = workspace.Take<TablePoint<T>>(EffectGrid<T>.MostPoints);

    public TableTotals<T>* Totals { get; } = workspace.Take<TableTotals<T>>(ModelWeights.Count);

    /// <summary>What <see cref="Roughness"/> should stay below.</summary>
    public double Tolerance { get; } = Math.Max(15 * design.TailTolerance, 5e-8);

    /// <summary>The estimated error of any weighting's cdf that a finer grid would remove.</summary>
    public T Roughness { get; private set; }

    /// <summary>The same from all causes.</summary>
    public T Error { get; private set; }

    // The rule's coefficients, summed from the outermost inwards.
    private static ReadOnlySpan<double> LeadingWeights =>
    [
        0.5, -0.0769901746075, 0.0277379911661, -0.00942999932194,
        0.00259161596516, -0.000520257845628, 6.68384049874e-05, -4.09735540969e-06,
    ];

    public void Tabulate()
    {
        new Span<PerModel<T>>(sums, grid.Count).Clear();
        inRange = ~default(T);
        for (int node = 0; node < fit.Count; node++)
            AddNode(fit.Nodes + node, design.Nodes.LogWeight[node]);
        ApplyPrior();
        new Span<PerModel<T>>(heights - Stencil, Stencil).Clear();
        new Span<PerModel<T>>(heights + grid.Count, Stencil).Clear();
        for (int m = 0; m < ModelWeights.Count; m++)
            Integrate(m);
        Check();
    }

    /// <summary>The mass beyond an end of the grid, if the heights go on falling as the last two do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Beyond(T last, T before) => last * (last / T.Max(before - last, T.Fma(0.05, last, 1e-300)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T FifteenthDifference(T* h)
    {
        const int next = ModelWeights.Count;
        T sum = T.Fma(-15, h[7 * next] - h[-6 * next], h[8 * next] - h[-7 * next]);
        sum = T.Fma(-455, h[5 * next] - h[-4 * next], T.Fma(105, h[6 * next] - h[-5 * next], sum));
        sum = T.Fma(-3003, h[3 * next] - h[-2 * next], T.Fma(1365, h[4 * next] - h[-3 * next], sum));
        return T.Fma(-6435, h[next] - h[0], T.Fma(5005, h[2 * next] - h[-next], sum));
    }

    /// <summary>Adds one tau to the sums, leaving out a population's part if it matters to no model in any lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddNode(TauNode<T>* node, double logWeight)
    {
        T sourceHeight = T.Fma(-0.5, node->Source.SumOfSquares, node->Source.LogScale) + logWeight;
        T targetHeight = T.Fma(-0.5, node->Target.SumOfSquares, node->Target.LogScale);
        T cut = logNegligible, effectPoolingCut = fit.LogThresholds[1] + cut;
        bool needsSource = T.Any((node->PooledTerm > fit.LogThresholds[0] + cut) | (sourceHeight + fit.LogTarget > effectPoolingCut));
        if (!needsSource && !T.Any((node->TargetTerm > fit.LogTarget + cut) | (node->SharedTauTerm > fit.LogThresholds[2] + cut)
            | (targetHeight + logWeight + fit.LogSource > effectPoolingCut)))
            return;

        sourceHeight -= fit.LogSource;
        targetHeight -= fit.LogTarget;
        // Larger heights would overflow, or lift the floor of another factor into view.
        inRange &= (sourceHeight < 150) & (targetHeight + logWeight < 150) & (targetHeight < 400);
        T sourceShare = Lanes.Exp(node->SourceTerm - fit.LogSource), weight = Math.Exp(logWeight);
        if (needsSource)
            AddBoth(node, sourceHeight * Lanes.Log2E, targetHeight * Lanes.Log2E, sourceShare, weight);
        else
            AddTarget(node, targetHeight * Lanes.Log2E, sourceShare, weight);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void AddBoth(TauNode<T>* node, T sourceHeight, T targetHeight, T sourceShare, T weight)
    {
        T sourceMean = node->Source.Mean, sourceCurve = node->Source.Precision * (-0.5 * Lanes.Log2E);
        T targetMean = node->Target.Mean, targetCurve = node->Target.Precision * (-0.5 * Lanes.Log2E);
        for (T* point = grid.Points, end = point + grid.Count, sum = (T*)sums; point < end; point++, sum += ModelWeights.Count)
        {
            T fromSource = *point - sourceMean, fromTarget = *point - targetMean;
            T source = Lanes.Exp2(T.Fma(fromSource * fromSource, sourceCurve, sourceHeight));
            T target = Lanes.Exp2(T.Fma(fromTarget * fromTarget, targetCurve, targetHeight));
            sum[0] = T.Fma(source, target, sum[0]);
            sum[1] += source;
            sum[2] = T.Fma(sourceShare, target, sum[2]);
            sum[3] = T.Fma(weight, target, sum[3]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void AddTarget(TauNode<T>* node, T height, T sourceShare, T weight)
    {
        T mean = node->Target.Mean, curve = node->Target.Precision * (-0.5 * Lanes.Log2E);
        for (T* point = grid.Points, end = point + grid.Count, sum = (T*)sums; point < end; point++, sum += ModelWeights.Count)
        {
            T distance = *point - mean, target = Lanes.Exp2(T.Fma(distance * distance, curve, height));
            sum[2] = T.Fma(sourceShare, target, sum[2]);
            sum[3] = T.Fma(weight, target, sum[3]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplyPrior()
    {
        // The prior's density is gathered where the cdf will later go.
        for (int c = 0; c < fit.Prior.Length; c++)
        {
            var (logWeight, mean, variance) = fit.Prior[c];
            T curve = -0.5 * Lanes.Log2E / variance, height = Math.Exp(logWeight) / Math.Sqrt(2 * Math.PI * variance);
            T keep = c == 0 ? default : ~default(T);
            for (int i = 0; i < grid.Count; i++)
            {
                T distance = grid.Points[i] - mean;
                Points[i].Cdf[0] = T.Fma(height, Lanes.Exp2(distance * distance * curve), Points[i].Cdf[0] & keep);
            }
        }
        for (int i = 0; i < grid.Count; i++)
        {
            T* sum = (T*)(sums + i), density = (T*)&Points[i].Density, height = (T*)(heights + i);
            T prior = Points[i].Cdf[0], spacing = EffectGrid<T>.Spacing(grid.Points + i), standalone = prior * sum[3];
            height[0] = spacing * (density[0] = prior * sum[0]);
            height[1] = spacing * (density[1] = standalone * sum[1]);
            height[2] = spacing * (density[2] = prior * sum[2]);
            height[3] = spacing * (density[3] = standalone);
        }
    }

    /// <summary>Integrates each cell with the polynomial through the 16 nearest points.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Integrate(int model)
    {
        const int next = ModelWeights.Count;
        T cdf = 0, mass = 0, first = 0, second = 0, roughness = 0, centre = grid.Centre;
        T* h = (T*)heights + model;
        // The cells before the first point hold no mass, but their polynomials reach into the grid, and later cells count on that.
        for (int i = 0; i < Stencil; i++)
            cdf = T.Fma(LeadingWeights[i], h[i * next], cdf);
        T ends = Beyond(h[0], h[next]) + Beyond(h[(grid.Count - 1) * next], h[(grid.Count - 2) * next]);
        for (int i = 0; i < grid.Count; i++, h += next)
        {
            Points[i].Cdf[model] = cdf;
            T p1 = h[0] + h[next], p2 = h[-next] + h[2 * next];
            T p3 = h[-2 * next] + h[3 * next], p4 = h[-3 * next] + h[4 * next];
            T p5 = h[-4 * next] + h[5 * next], p6 = h[-5 * next] + h[6 * next];
            T p7 = h[-6 * next] + h[7 * next], p8 = h[-7 * next] + h[8 * next];
            T cell = T.Fma(7.093576039706648e-05, p7, -4.097355409686621e-06 * p8);
            cell = T.Fma(0.0031118738107838327, p5, T.Fma(-0.0005870962506157853, p6, cell));
            cell = T.Fma(0.03716799048800287, p3, T.Fma(-0.012021615287098626, p4, cell));
            cdf += T.Fma(0.5769901746074926, p1, T.Fma(-0.10472816577355225, p2, cell));
            roughness = T.Max(roughness, T.Abs(FifteenthDifference(h)));
            T distance = grid.Points[i] - centre, moment = distance * h[0];
            mass += h[0];
            first += moment;
            second = T.Fma(distance, moment, second);
        }
        var totals = Totals + model;
        (totals->Mass, totals->First, totals->Second) = (mass, first, second);
        // A wave of height A at the grid's highest frequency has differences of 2^15 A, and adds up to A / pi to the cdf unseen.
        // At lower frequencies this overstates the rule's error about fourfold.
        totals->Roughness = roughness * (1 / (32768 * Math.PI));
        totals->Error = totals->Roughness + ends;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Check()
    {
        // The floor under each exponential adds less than this to a table.
        const double floor = 1e-80;
        T standalone = fit.LogLikelihoods[3], roughness = 0, error = 0;
        fit.SetEffectPooling(T.Max(fit.LogLikelihoods[1], standalone + T.Log(T.Max(0.5 * Totals[1].Mass - floor, 1e-300))));
        for (int m = 0; m < ModelWeights.Count; m++)
        {
            if (!design.Uses((Model)m))
                continue;
            T scale = Lanes.Exp(T.Min(fit.LogThresholds[m] - standalone, 600));
            T mismatch = m == (int)Model.EffectPooling
                ? 0
                : T.Abs(Totals[m].Mass - Lanes.Exp(T.Min(fit.LogLikelihoods[m] - standalone, 600)));
            roughness = T.Max(roughness, Totals[m].Roughness / scale);
            error += (Totals[m].Error + mismatch + floor) / scale;
        }
        (Roughness, Error) = (roughness, T.Select(inRange, error, 1));
    }
}
