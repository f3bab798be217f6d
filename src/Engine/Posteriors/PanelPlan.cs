namespace MetaBridge.Engine;

/// <summary>Stretches of the axis, each with the widest panel that it allows, and the fewest panels that honour them all.</summary>
internal sealed class PanelPlan
{
    private Need[] needs = new Need[16];
    private Need firstOfLast;
    private int count;

    /// <exception cref="ArithmeticException">A panel would be too narrow for double precision to place points in it.</exception>
    public static double[] Edges(PanelPlan?[] plans)
    {
        double at = double.PositiveInfinity, end = double.NegativeInfinity;
        foreach (var plan in plans)
        {
            foreach (var need in NeedsOf(plan))
                (at, end) = (double.MinNative(at, need.Start), double.MaxNative(end, need.End));
        }
        List<double> edges = [at];
        while (IsRoom(at, end) || edges.Count == 1)
        {
            double next = end;
            foreach (var plan in plans)
            {
                foreach (var need in NeedsOf(plan))
                    next = need.End > at ? double.MinNative(next, double.MaxNative(need.Start, at + need.Width)) : next;
            }
            if (!IsRoom(at, next))
                throw new ArithmeticException(
                    "A posterior is too narrow for its distance from the other data to be computed in double precision.");
            edges.Add(at = next);
        }
        return [.. edges];

        static bool IsRoom(double from, double to) => to - from > 1e3 * Special.Rounding * Math.Abs(from);
    }

    /// <summary>A mixture's thousands of components come in runs that are much alike, and each run is kept as one need.</summary>
    public void Require(double start, double end, double width)
    {
        if (count > 0)
        {
            ref var last = ref needs[count - 1];
            if (start >= last.Start && end <= last.End && width >= last.Width)
                return;
            if (Math.Abs(width - firstOfLast.Width) < 0.1 * width && Math.Abs(start - firstOfLast.Start) < 2 * width)
            {
                last = new(double.MinNative(last.Start, start), double.MaxNative(last.End, end), double.MinNative(last.Width, width));
                return;
            }
        }
        if (count == needs.Length)
            Array.Resize(ref needs, 4 * count);
        needs[count++] = firstOfLast = new(start, end, width);
    }

    private static ReadOnlySpan<Need> NeedsOf(PanelPlan? plan) => plan is null ? [] : plan.needs.AsSpan(0, plan.count);

    private readonly record struct Need(double Start, double End, double Width);
}
