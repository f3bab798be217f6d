using Range = MetaBridge.V1.Range;

namespace MetaBridge.Reports.Pages;

/// <summary>The values of a request's range, by their position from 0.</summary>
internal static class Ranges
{
    public static double At(this Range range, int index) =>
        index == 0 ? range.From
        : index == range.Count - 1 ? range.To
        : range.Logarithmic ? Math.Exp(double.Lerp(Math.Log(range.From), Math.Log(range.To), index / (range.Count - 1.0)))
        : double.Lerp(range.From, range.To, index / (range.Count - 1.0));

    public static int Nearest(this Range range, double value)
    {
        double Spaced(double x) => range.Logarithmic ? Math.Log(x) : x;
        var share = (Spaced(value) - Spaced(range.From)) / (Spaced(range.To) - Spaced(range.From));
        return double.IsNaN(share) ? 0 : (int)Math.Round(Math.Clamp(share, 0, 1) * (range.Count - 1));
    }
}
