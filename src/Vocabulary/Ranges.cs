using System.Globalization;
using Range = MetaBridge.V1.Range;

namespace MetaBridge;

/// <summary>Evenly spaced axes. Values are computed on demand, since an axis can have millions. Stored results depend on them.</summary>
public static class Ranges
{
    // The last of the 14 digits that are kept: a value this near 0, beside the range's width, is a rounding error.
    private const double LastDigit = 1e-14;

    /// <summary>Inner values are rounded to 14 digits, so that 0.3 is 0.3 and 0 is 0, on every machine.</summary>
    public static double At(this Range range, int index)
    {
        int steps = range.Count - 1;
        if (index == 0 || index == steps)
            return index == 0 ? range.From : range.To;
        double value = range.Logarithmic
            ? range.From * Math.Pow(range.To / range.From, (double)index / steps)
            : (range.From * (steps - index) + range.To * index) / steps;
        if (range.From * range.To < 0 && Math.Abs(value) < LastDigit * Math.Abs(range.To - range.From))
            return 0;
        value = double.Parse(value.ToString("G14", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
        return Math.Clamp(value, Math.Min(range.From, range.To), Math.Max(range.From, range.To));
    }

    /// <summary>The position of the value that is nearest to this one.</summary>
    public static int Nearest(this Range range, double value)
    {
        double Spaced(double x) => range.Logarithmic ? Math.Log(x) : x;
        double share = (Spaced(value) - Spaced(range.From)) / (Spaced(range.To) - Spaced(range.From));
        return double.IsNaN(share) ? 0 : (int)Math.Round(Math.Clamp(share, 0, 1) * (range.Count - 1));
    }
}
