using System.Runtime.CompilerServices;

namespace MetaBridge.Engine;

/// <summary>A weighting's posterior at one point of the grid.</summary>
internal struct Knot<T>
{
    public T X, Cdf, Density;
}

/// <summary>
/// A cdf across three neighbouring cells, different ones in each lane: the polynomial of degree 9 that has the right
/// value and slope at their four knots and the right value at the next knot on each side, in Newton's form.
/// </summary>
internal unsafe struct Window<T>
    where T : unmanaged, ILanes<T>
{
    public Knot<T> K0, K1, K2, K3;

    /// <summary>The index of <see cref="K1"/>.</summary>
    public T Cell;

    /// <summary>The cdf, the density and its slope at the point last evaluated.</summary>
    public T Cdf, Density, Slope;

    /// <summary>The estimated error that interpolation adds to the cdf: half of what the two outer knots corrected.</summary>
    public T Error;

    private T c2, c3, c4, c5, c6, c7, c8, c9, before, cdfBefore, after, cdfAfter;

    public readonly T CellWidth => K2.X - K1.X;

    /// <param name="knots">The grid.</param>
    /// <param name="count">Its length, at least 6.</param>
    /// <param name="cell">Each lane's middle cell. It is moved inwards where the grid ends.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Load(Knot<T>* knots, int count, T cell)
    {
        // The six knots from Cell - 2 to Cell + 3 are read. This keeps them on the grid, also where the cell is NaN.
        Invariant.Assert(count >= 6);
        Cell = T.Select(cell > 2, T.Min(cell, count - 4), 2);
        // Each lane's numbers are already in the right lane of some knot, so a gather is a series of blends.
        T x0 = default, x1 = default, x2 = default, x3 = default, y0 = default, y1 = default, y2 = default, y3 = default;
        T d0 = default, d1 = default, d2 = default, d3 = default, xa = default, ya = default, xb = default, yb = default;
        T cells = Cell;
        for (int lane = 0; lane < T.Count; lane++)
        {
            double index = Cell.Lane(lane);
            var k = knots + double.ConvertToIntegerNative<int>(index) - 1;
            T here = (cells >= index) & (cells <= index);
            (x0, y0, d0) = (T.Select(here, k[0].X, x0), T.Select(here, k[0].Cdf, y0), T.Select(here, k[0].Density, d0));
            (x1, y1, d1) = (T.Select(here, k[1].X, x1), T.Select(here, k[1].Cdf, y1), T.Select(here, k[1].Density, d1));
            (x2, y2, d2) = (T.Select(here, k[2].X, x2), T.Select(here, k[2].Cdf, y2), T.Select(here, k[2].Density, d2));
            (x3, y3, d3) = (T.Select(here, k[3].X, x3), T.Select(here, k[3].Cdf, y3), T.Select(here, k[3].Density, d3));
            (xa, ya) = (T.Select(here, k[-1].X, xa), T.Select(here, k[-1].Cdf, ya));
            (xb, yb) = (T.Select(here, k[4].X, xb), T.Select(here, k[4].Cdf, yb));
        }
        (K0.X, K0.Cdf, K0.Density) = (x0, y0, d0);
        (K1.X, K1.Cdf, K1.Density) = (x1, y1, d1);
        (K2.X, K2.Cdf, K2.Density) = (x2, y2, d2);
        (K3.X, K3.Cdf, K3.Density) = (x3, y3, d3);
        (before, cdfBefore) = (xa, ya);
        (after, cdfAfter) = (xb, yb);
        DivideDifferences();
        AddOuterKnots();
    }

    /// <summary>Horner's scheme for the polynomial and its first two derivatives.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Evaluate(T x)
    {
        T u0 = x - K0.X, u1 = x - K1.X, u2 = x - K2.X, u3 = x - K3.X;
        T value = T.Fma(c9, x - before, c8);
        T first = c9;
        T half = 0;
        Step(ref value, ref first, ref half, u3, c7);
        Step(ref value, ref first, ref half, u3, c6);
        Step(ref value, ref first, ref half, u2, c5);
        Step(ref value, ref first, ref half, u2, c4);
        Step(ref value, ref first, ref half, u1, c3);
        Step(ref value, ref first, ref half, u1, c2);
        Step(ref value, ref first, ref half, u0, K0.Density);
        Step(ref value, ref first, ref half, u0, K0.Cdf);
        Cdf = value;
        Density = first;
        Slope = half + half;
    }

    /// <summary>
    /// The estimated error of the density. Besides interpolation there is the table's own: an error e that alternates from knot to
    /// knot has the slope pi e, and shows in <see cref="Error"/> as only e / 8. The table's roughness bounds it too.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly T DensityError(T roughness) => T.Fma(Math.PI, T.Min(8 * Error, roughness), Error + Error) / CellWidth;

    /// <summary>Where a probability falls on the straight line across the middle cell, and within the window.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly T Guess(T probability) => Clamp(T.Fma((probability - K1.Cdf) / (K2.Cdf - K1.Cdf), CellWidth, K1.X));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly T Clamp(T x) => T.Max(T.Min(x, K3.X), K0.X);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly T Holds(T x) => (x >= K0.X) & (x <= K3.X);

    /// <summary>The cell of a point that lies at most one cell outside the window.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly T CellOf(T x) => Cell + ((x > K2.X) & 1) + ((x > K3.X) & 1) - ((x < K1.X) & 1) - ((x < K0.X) & 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step(ref T value, ref T first, ref T half, T u, T coefficient)
    {
        half = T.Fma(half, u, first);
        first = T.Fma(first, u, value);
        value = T.Fma(value, u, coefficient);
    }

    /// <summary>The table of divided differences on the nodes x0, x0, x1, x1, x2, x2, x3, x3, one order after another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void DivideDifferences()
    {
        T r01 = 1 / (K1.X - K0.X), r12 = 1 / (K2.X - K1.X), r23 = 1 / (K3.X - K2.X);
        T r02 = 1 / (K2.X - K0.X), r13 = 1 / (K3.X - K1.X), r03 = 1 / (K3.X - K0.X);
        T s01 = (K1.Cdf - K0.Cdf) * r01, s12 = (K2.Cdf - K1.Cdf) * r12, s23 = (K3.Cdf - K2.Cdf) * r23;
        T a0 = (s01 - K0.Density) * r01, a1 = (K1.Density - s01) * r01, a2 = (s12 - K1.Density) * r12;
        T a3 = (K2.Density - s12) * r12, a4 = (s23 - K2.Density) * r23, a5 = (K3.Density - s23) * r23;
        T b0 = (a1 - a0) * r01, b1 = (a2 - a1) * r02, b2 = (a3 - a2) * r12, b3 = (a4 - a3) * r13, b4 = (a5 - a4) * r23;
        T e0 = (b1 - b0) * r02, e1 = (b2 - b1) * r02, e2 = (b3 - b2) * r13, e3 = (b4 - b3) * r13;
        T f0 = (e1 - e0) * r02, f1 = (e2 - e1) * r03, f2 = (e3 - e2) * r13;
        T g0 = (f1 - f0) * r03, g1 = (f2 - f1) * r03;
        c2 = a0;
        c3 = b0;
        c4 = e0;
        c5 = f0;
        c6 = g0;
        c7 = (g1 - g0) * r03;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void AddOuterKnots()
    {
        T left = NextCoefficient(before, cdfBefore), right = NextCoefficient(after, cdfAfter);
        T squared = CellWidth * CellWidth;
        T fourth = squared * squared;
        c8 = left;
        c9 = (right - left) / (after - before);
        Error = T.Max(T.Abs(left), T.Abs(right)) * fourth * (fourth * 0.5);
    }

    /// <summary>What the polynomial of degree 7 misses at another knot, over the product of the distances to its nodes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly T NextCoefficient(T x, T cdf)
    {
        T u0 = x - K0.X, u1 = x - K1.X, u2 = x - K2.X, u3 = x - K3.X;
        T product = u0 * u1 * (u2 * u3);
        T value = T.Fma(T.Fma(T.Fma(T.Fma(T.Fma(c7, u3, c6), u2, c5), u2, c4), u1, c3), u1, c2);
        return (cdf - T.Fma(T.Fma(value, u0, K0.Density), u0, K0.Cdf)) * (1 / (product * product));
    }
}
