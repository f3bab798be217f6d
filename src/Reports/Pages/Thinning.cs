namespace MetaBridge.Reports.Pages;

internal static class Thinning
{
    /// <summary>
    /// Evenly spaced positions from 0 to <paramref name="count"/> - 1, both ends among them: all if there are at most
    /// <paramref name="most"/>. The position to <paramref name="keep"/> is added if it is missing.
    /// </summary>
    public static SortedSet<int> Evenly(int count, int most, int keep = 0) => count <= most
        ? [.. Enumerable.Range(0, count)]
        : [keep, .. Enumerable.Range(0, most).Select(i => (int)Math.Round((double)i * (count - 1) / (most - 1)))];
}
