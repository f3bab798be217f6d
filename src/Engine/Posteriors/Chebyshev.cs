using System.Runtime.CompilerServices;

namespace MetaBridge.Engine;

/// <summary>The polynomial through 16 Chebyshev points of [-1, 1], ends included, and its integral from -1.</summary>
internal static class Chebyshev
{
    public const int Points = 16, Cells = Points - 1, Terms = Points + 1;

    /// <summary>
    /// What <see cref="Integrate"/> gives: the integral's <see cref="Terms"/> coefficients, then its value at each point but the
    /// first.
    /// </summary>
    public const int Outputs = Terms + Cells;

    private static readonly double[] Matrix = BuildMatrix();

    /// <summary>The points, moved to [0, 1].</summary>
    private static readonly double[] Fractions = BuildFractions();

    public static void Place(double from, double to, double[] points)
    {
        for (int i = 0; i < Cells; i++)
            points[i] = from + (to - from) * Fractions[i];
        points[Cells] = to;
    }

    public static double[] Integrate(double[] values, double halfWidth)
    {
        var outputs = new double[Outputs];
        for (int i = 0; i < Points; i++)
            Spans.AddScaled(outputs, halfWidth * values[i], Matrix.AsSpan(i * Outputs, Outputs));
        return outputs;
    }

    /// <summary>The estimated error of the integral: the first term left out, if the coefficients go on at least halving.</summary>
    public static double Tail(ReadOnlySpan<double> outputs) => Math.Abs(outputs[Terms - 2]) / 4 + Math.Abs(outputs[Terms - 1]) / 2;

    /// <summary>A series and its first two derivatives at t, by Clenshaw's recurrence.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double Value, double First, double Second) Evaluate(ReadOnlySpan<double> coefficients, double t)
    {
        double b1 = 0, b2 = 0, d1 = 0, d2 = 0, e1 = 0, e2 = 0, twice = 2 * t;
        for (int k = coefficients.Length - 1; k > 0; k--)
        {
            (e1, e2) = (double.MultiplyAddEstimate(twice, e1, 4 * d1 - e2), e1);
            (d1, d2) = (double.MultiplyAddEstimate(twice, d1, 2 * b1 - d2), d1);
            (b1, b2) = (double.MultiplyAddEstimate(twice, b1, coefficients[k] - b2), b1);
        }
        return (coefficients[0] + t * b1 - b2, b1 + t * d1 - d2, 2 * d1 + t * e1 - e2);
    }

    private static double[] BuildFractions()
    {
        var fractions = new double[Points];
        for (int i = 0; i < Points; i++)
            fractions[i] = Special.Square(Math.Sin(Math.PI * i / (2 * Cells)));
        return fractions;
    }

    private static double[] BuildMatrix()
    {
        var matrix = new double[Points * Outputs];
        for (int i = 0; i < Points; i++)
        {
            // The series that is 1 at point i and 0 at the others, with its first coefficient doubled.
            var series = new double[Terms + 1];
            for (int k = 0; k < Points; k++)
                series[k] = 2.0 / Cells * (i is 0 or Cells ? 0.5 : 1) * (k == Cells ? 0.5 : 1) * Polynomial(k, i);
            var row = matrix.AsSpan(i * Outputs, Outputs);
            for (int k = 1; k < Terms; k++)
            {
                row[k] = (series[k - 1] - series[k + 1]) / (2 * k);
                row[0] -= row[k] * Polynomial(k, 0);
                for (int point = 1; point < Points; point++)
                    row[Terms + point - 1] += row[k] * (Polynomial(k, point) - Polynomial(k, 0));
            }
        }
        return matrix;

        static double Polynomial(int degree, int point) => Math.Cos(Math.PI * (degree * (Cells - point) % (2 * Cells)) / Cells);
    }
}
