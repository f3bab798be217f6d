using System.Globalization;
using Range = MetaBridge.V1.Range;

namespace MetaBridge.Workloads;

/// <summary>Evenly spaced axes. Values are computed when asked for, since an axis can have millions.</summary>
internal static class Ranges
{
    /// <param name="range">The range.</param>
    /// <param name="field">Its field.</param>
    /// <param name="checks">Where errors go.</param>
    /// <param name="checkEnd">Checks an end, given its field and value.</param>
    public static void Check(this Range range, string field, Checks checks, Func<string, double, bool> checkEnd)
    {
        if (Check("from", range.HasFrom, range.From) & Check("to", range.HasTo, range.To) & checks.AtLeast($"{field}.count", range.Count, 1)
            && range.Count == 1 && range.From != range.To)
            checks.Fail($"{field}.count", $"must be at least 2 to reach from {range.From} to {range.To}");

        bool Check(string end, bool present, double value) => checks.Given($"{field}.{end}", present) && checkEnd($"{field}.{end}", value)
            && (!range.Logarithmic || value > 0
            || checks.Fail($"{field}.{end}", $"must be above 0 in a logarithmic range, but is {value}"));
    }

    /// <summary>Inner values are rounded to 14 digits, so that 0.3 is 0.3 and 0 is 0, on every machine.</summary>
    public static double At(this Range range, int index)
    {
        int steps = range.Count - 1;
        if (index == 0 || index == steps)
            return index == 0 ? range.From : range.To;
        double value = range.Logarithmic
            ? range.From * Math.Pow(range.To / range.From, (double)index / steps)
            : (range.From * (steps - index) + range.To * index) / steps;
        if (range.From * range.To < 0 && Math.Abs(value) < 1e-14 * Math.Abs(range.To - range.From))
            return 0;
        value = double.Parse(value.ToString("G14", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
        return Math.Clamp(value, Math.Min(range.From, range.To), Math.Max(range.From, range.To));
    }
}
