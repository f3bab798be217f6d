using Range = MetaBridge.V1.Range;

namespace MetaBridge.Workloads;

/// <summary>The checks of an evenly spaced axis.</summary>
internal static class RangeChecks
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
}
