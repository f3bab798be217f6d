using System.Runtime.CompilerServices;

namespace MetaBridge.Engine;

/// <summary>
/// One weighting of a batch's tables: the median, the interval and the success probability, with a bound on the error of each.
/// </summary>
internal sealed unsafe class WeightingSolver<T>
    where T : unmanaged, ILanes<T>
{
    // A replicate is promised 1e-4 of its posterior SD. The errors are estimates, so they are held well below that.
    private const double Accuracy = 6e-5;

    // Halley's error is cubic in the step: it is below 1e-5 of a cell after a step of this many cells with this little curvature.
    private const double SettledStep = 0.02, SettledCurvature = 0.01;

    // A lane that needs more steps than these is left unsolved.
    private const int MostHalleySteps = 6, MostNewtonSteps = 10;

    // Newton's steps stay within this many cells, so that an end lands at most one cell outside its window.
    private const double LongestStep = 1.4;

    // Where the width is not convex, a determinant this small and positive sends a full step downhill.
    private const double SmallestDeterminant = 1e-3;

    // The share of the allowed error that an unfinished iteration may use.
    private const double IterationShare = 0.2;

    // A knot within 2% of the ends' density can be on either side of it without a shorter interval being possible.
    private const double JustAbove = 1.02, JustBelow = 0.98;

    // The knots can miss a peak's top by a few percent, so an interval is settled only if the top is this much higher than its ends.
    private const double ClearPeak = 1.3;

    private readonly VectorSetup setup;
    private readonly EffectGrid<T> grid;
    private readonly ModelTables<T> tables;
    private readonly Knot<T>* knots;
    private readonly Window<T>* lower, upper, middle;
    private readonly LaneDistribution<T> oneLane;
    private readonly double level;

    private PerModel<T> factors;
    private T cdfError, roughness, allowed, lowerCell, middleCell, upperCell, highestDensity;

    public WeightingSolver(VectorSetup setup, EffectGrid<T> grid, ModelTables<T> tables, Workspace workspace)
    {
        this.setup = setup;
        this.grid = grid;
        this.tables = tables;
        level = setup.Simulation.Interval.Level;
        knots = workspace.Take<Knot<T>>(EffectGrid<T>.MostPoints);
        lower = workspace.Take<Window<T>>(3);
        upper = lower + 1;
        middle = lower + 2;
        oneLane = new(knots, setup.RuleError, workspace);
    }

    /// <summary>Fills in an outcome, in the user's unit, and returns the lanes in which it is accurate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public T Solve(in ModelWeights weights, T wanted, Outcome<T>* outcome)
    {
        Weigh(weights, outcome);
        Mix();
        middle->Load(knots, grid.Count, middleCell);
        lower->Load(knots, grid.Count, lowerCell);
        upper->Load(knots, grid.Count, upperCell);
        wanted &= Quantile(middle, 0.5, wanted, &outcome->Median);
        if (setup.Simulation.Interval.Kind == IntervalKind.Central)
        {
            T lowerIsAccurate = Quantile(lower, (1 - level) / 2, wanted, &outcome->Lower);
            wanted &= lowerIsAccurate & Quantile(upper, (1 + level) / 2, wanted, &outcome->Upper);
        }
        else
        {
            T found = FindEqualDensities(wanted, outcome);
            found &= IsHighestDensity(outcome->Lower, outcome->Upper, 0.5 * (lower->Density + upper->Density));
            if (T.Any(wanted & ~found))
                wanted = SearchGlobally(wanted, found, outcome);
        }
        if (setup.Simulation.Success is { } rule)
            outcome->CdfAtThreshold = Cdf(rule.Threshold / setup.Unit);
        outcome->Median *= setup.Unit;
        outcome->Lower *= setup.Unit;
        outcome->Upper *= setup.Unit;
        return wanted;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Weigh(in ModelWeights weights, Outcome<T>* outcome)
    {
        T total = 0, first = 0, second = 0, error = 0, rough = 0;
        for (int m = 0; m < ModelWeights.Count; m++)
        {
            T weight = weights[m];
            factors[m] = weight;
            var totals = tables.Totals + m;
            outcome->Probabilities[m] = weight * totals->Mass;
            total += outcome->Probabilities[m];
            first = T.Fma(weight, totals->First, first);
            second = T.Fma(weight, totals->Second, second);
            error = T.Fma(weight, totals->Error, error);
            rough = T.Fma(weight, totals->Roughness, rough);
        }
        T scale = 1 / total;
        T mean = first * scale;
        for (int m = 0; m < ModelWeights.Count; m++)
        {
            factors[m] *= scale;
            // A division, so that a lone model's probability is exactly 1.
            if (weights[m] > 0)
                outcome->Probabilities[m] /= total;
        }
        cdfError = error * scale;
        roughness = rough * scale;
        allowed = Accuracy * T.Sqrt(second * scale - mean * mean);
    }

    /// <summary>Sums the tables, and finds the cells of the median and of the central interval's ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Mix()
    {
        var (f0, f1, f2, f3) = (factors[0], factors[1], factors[2], factors[3]);
        T lowerTail = (1 - level) / 2;
        T upperTail = (1 + level) / 2;
        T index = 0, low = 0, half = 0, high = 0, highest = 0;
        T* table = (T*)tables.Points;
        T* x = grid.Points;
        for (Knot<T>* knot = knots, end = knots + grid.Count; knot < end; knot++, x++, table += 2 * ModelWeights.Count)
        {
            T density = T.Fma(f0, table[0], T.Fma(f1, table[1], T.Fma(f2, table[2], f3 * table[3])));
            T cdf = T.Fma(f0, table[4], T.Fma(f1, table[5], T.Fma(f2, table[6], f3 * table[7])));
            knot->X = *x;
            knot->Cdf = cdf;
            knot->Density = density;
            low = T.Select(cdf < lowerTail, index, low);
            half = T.Select(cdf < 0.5, index, half);
            high = T.Select(cdf < upperTail, index, high);
            highest = T.Max(highest, density);
            index += 1;
        }
        (lowerCell, middleCell, upperCell) = (low, half, high);
        highestDensity = highest;
    }

    /// <summary>Halley's method. Returns the lanes in which the quantile is accurate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T Quantile(Window<T>* window, double probability, T wanted, T* quantile)
    {
        T x = window->Guess(probability);
        T settled = default;
        T small = SettledStep * window->CellWidth;
        for (int iteration = 0; iteration < MostHalleySteps && T.Any(wanted & ~settled); iteration++)
        {
            window->Evaluate(x);
            T gap = probability - window->Cdf;
            T squared = window->Density * window->Density;
            T bend = 0.5 * gap * window->Slope;
            T step = gap * window->Density / T.Max(squared + bend, 0.5 * squared);
            settled = (T.Abs(step) < small) & (T.Abs(bend) < SettledCurvature * squared);
            x = window->Clamp(x + step);
        }
        *quantile = x;
        T error = cdfError + window->Error + setup.RuleError * Math.Min(probability, 1 - probability);
        return settled & (error < allowed * window->Density);
    }

    /// <summary>
    /// Newton's method on both ends at once, from the central interval: the level between them, and equal log densities at them.
    /// Returns the lanes that settled accurately on a local minimum of the width.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T FindEqualDensities(T wanted, Outcome<T>* outcome)
    {
        T a = lower->Guess((1 - level) / 2);
        T b = upper->Guess((1 + level) / 2);
        T settled = default, rise = default, fall = default;
        for (int iteration = 0; iteration < MostNewtonSteps && T.Any(wanted & ~settled); iteration++)
        {
            if (T.Any(wanted & ~lower->Holds(a)))
                lower->Load(knots, grid.Count, lower->CellOf(a));
            if (T.Any(wanted & ~upper->Holds(b)))
                upper->Load(knots, grid.Count, upper->CellOf(b));
            a = lower->Clamp(a);
            b = upper->Clamp(b);
            lower->Evaluate(a);
            upper->Evaluate(b);
            settled = NewtonStep(ref a, ref b, out rise, out fall);
        }
        (outcome->Lower, outcome->Upper) = (a, b);
        return settled & EndsAreAccurate(rise, fall);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private T NewtonStep(ref T a, ref T b, out T rise, out T fall)
    {
        T fa = lower->Density;
        T fb = upper->Density;
        T aWidth = lower->CellWidth;
        T bWidth = upper->CellWidth;
        T excess = upper->Cdf - lower->Cdf - level;
        T logRatio = 2 * (fb - fa) / (fa + fb);
        T up = lower->Slope / fa;
        T down = 0 - upper->Slope / fb;
        T inverse = 1 / T.Max(T.Fma(up, fb, down * fa), SmallestDeterminant * fa / bWidth);
        T da = T.Fma(fb, logRatio, down * excess) * inverse;
        T db = (fa * logRatio - up * excess) * inverse;
        T cells = T.Max(T.Abs(da) / aWidth, T.Abs(db) / bWidth);
        T damping = T.Min(1, LongestStep / cells);
        a = T.Fma(damping, da, a);
        b = T.Fma(damping, db, b);
        (rise, fall) = (up, down);
        // The next step would be about the square of this one, divided by the density's slope across a cell.
        return cells * cells * T.Max(aWidth, bWidth) < IterationShare * allowed * T.Min(1, T.Fma(up, aWidth, down * bWidth));
    }

    /// <summary>Carries the errors of the cdf and of the two densities through the same linear equations.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T EndsAreAccurate(T rise, T fall)
    {
        T massError = cdfError + lower->Error + upper->Error + setup.RuleError * (1 - level);
        T densityError = T.Fma(setup.RuleError, lower->Density, lower->DensityError(roughness) + upper->DensityError(roughness));
        return T.Fma(T.Max(T.Abs(rise), T.Abs(fall)), massError, densityError) < allowed * lower->Density * (rise + fall);
    }

    /// <summary>An interval is the shortest of all if the density is higher everywhere inside it than anywhere outside.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T IsHighestDensity(T a, T b, T density)
    {
        T above = JustAbove * density;
        T below = JustBelow * density;
        T highestOutside = 0;
        T lowestInside = double.MaxValue;
        for (Knot<T>* knot = knots, end = knots + grid.Count; knot < end; knot++)
        {
            T inside = (knot->X - a) * (b - knot->X) > 0;
            highestOutside = T.Max(highestOutside, T.Select(inside, 0, knot->Density));
            lowestInside = T.Min(lowestInside, T.Select(inside, knot->Density, above));
        }
        return (highestOutside < above) & (lowestInside > below) & (highestDensity > ClearPeak * density);
    }

    private T SearchGlobally(T wanted, T found, Outcome<T>* outcome)
    {
        for (int lane = 0; lane < T.Count; lane++)
        {
            if (!wanted.IsSet(lane) || found.IsSet(lane))
                continue;
            oneLane.Select(lane, grid.Count, cdfError.Lane(lane) + setup.RuleError / 4 * (1 - level), roughness.Lane(lane));
            var interval = CredibleInterval.Of(oneLane, setup.Simulation.Interval);
            (outcome->Lower.Lane(lane), outcome->Upper.Lane(lane)) = (interval.Lower, interval.Upper);
            if (interval.IsTied || !(interval.Error < allowed.Lane(lane)))
                wanted.Lane(lane) = 0;
        }
        return wanted;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T Cdf(T x)
    {
        T cell = -1;
        for (int i = 0; i < grid.Count; i++)
            cell += (grid.Points[i] <= x) & 1;
        middle->Load(knots, grid.Count, cell);
        middle->Evaluate(middle->Clamp(x));
        return T.Max(0, T.Min(1, middle->Cdf));
    }
}
