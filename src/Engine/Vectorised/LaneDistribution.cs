namespace MetaBridge.Engine;

/// <summary>One lane of a weighting's posterior, for the global search that a posterior with two modes needs.</summary>
internal sealed unsafe class LaneDistribution<T>(Knot<T>* knots, double ruleError, Workspace workspace) : Distribution
    where T : unmanaged, ILanes<T>
{
    private const int Capacity = EffectGrid<T>.MostPoints;

    private readonly double* columns = workspace.Take<double>(3 * Capacity);

    // The search alternates between an interval's two ends, so each keeps a window.
    private readonly Window<T>* windows = workspace.Take<Window<T>>(2);
    private int lane, count, older;
    private double roughness;

    public override ReadOnlySpan<double> Knots => new(columns, count);

    public override ReadOnlySpan<double> CdfAtKnots => new(columns + Capacity, count);

    public override ReadOnlySpan<double> DensityAtKnots => new(columns + 2 * Capacity, count);

    public void Select(int lane, int count, double error, double roughness)
    {
        Invariant.Assert((uint)lane < T.Count && count <= Capacity);
        this.lane = lane;
        this.count = count;
        this.roughness = roughness;
        Error = error;
        windows[0].Cell = windows[1].Cell = -1;
        double cdf = 0;
        for (int i = 0; i < count; i++)
        {
            columns[i] = knots[i].X.Lane(lane);
            cdf = double.MaxNative(cdf, knots[i].Cdf.Lane(lane));
            columns[Capacity + i] = cdf;
            columns[2 * Capacity + i] = knots[i].Density.Lane(lane);
        }
    }

    public override double DensityError(int cell)
    {
        T error = WindowOf(cell)->DensityError(roughness);
        return ruleError / 2 * DensityAtKnots[cell] + error.Lane(lane);
    }

    public override Local At(int cell, double x)
    {
        var window = WindowOf(cell);
        window->Evaluate(x);
        return new(x, window->Cdf.Lane(lane), window->Density.Lane(lane), window->Slope.Lane(lane));
    }

    private Window<T>* WindowOf(int cell)
    {
        cell = Math.Clamp(cell, 2, count - 4);
        int slot = windows[1 - older].Cell.Lane(lane) == cell ? 1 - older : older;
        var window = windows + slot;
        if (window->Cell.Lane(lane) != cell)
            window->Load(knots, count, cell);
        older = 1 - slot;
        return window;
    }
}
