using MathNet.Numerics.Integration;

namespace MetaBridge.Engine;

/// <summary>
/// A quadrature rule for the integral over tau: 16 Gauss-Legendre nodes on each panel, in tau on the panel that starts
/// at 0 and in log(tau) on the others. The edges define it.
/// </summary>
internal sealed class TauRule
{
    public const int Order = 16;

    private static readonly GaussLegendreRule Gauss = new(0, 1, Order);

    public TauRule(double[] edges, HeterogeneityPrior prior)
    {
        Edges = edges;
        (Tau, LogWeight) = (new double[Panels * Order], new double[Panels * Order]);
        for (int panel = 0; panel < Panels; panel++)
        {
            double width = Width(panel), logWidth = Math.Log(width), logStart = Math.Log(edges[Math.Max(panel, 1)]);
            for (int i = 0, node = panel * Order; i < Order; i++, node++)
            {
                Tau[node] = panel == 0 ? edges[1] * Abscissas[i] : edges[panel] * Math.Exp(width * Abscissas[i]);
                double logJacobian = logStart + (panel == 0 ? 0 : logWidth + width * Abscissas[i]);
                LogWeight[node] = LogGaussWeights[i] + logJacobian + prior.LogDensity(Tau[node]);
            }
        }
    }

    /// <summary>The nodes on [0, 1].</summary>
    public static double[] Abscissas { get; } = Gauss.Abscissas;

    /// <summary>Their weights, which sum to 1.</summary>
    public static double[] GaussWeights { get; } = Gauss.Weights;

    /// <summary>Ascending from 0.</summary>
    public double[] Edges { get; }

    public double[] Tau { get; }

    /// <summary>The logarithm of the quadrature weight times the prior density.</summary>
    public double[] LogWeight { get; }

    public int Panels => Edges.Length - 1;

    private static double[] LogGaussWeights { get; } = Array.ConvertAll(GaussWeights, Math.Log);

    /// <summary>A panel's width in log(tau). The first counts as 1.</summary>
    public double Width(int panel) => panel == 0 ? 1 : Special.Log1p((Edges[panel + 1] - Edges[panel]) / Edges[panel]);
}
