namespace MetaBridge.Reports.Pages;

internal static class Thinning
{
    /// <summary>How many values of each axis to show in a grid of at most so many cells. The longest axis gives way first.</summary>
    public static int[] Lengths(IReadOnlyList<int> lengths, int mostCells)
    {
        int[] shown = [.. lengths];
        while (shown.Aggregate(1L, (product, length) => product * length) > mostCells)
            shown[Array.IndexOf(shown, shown.Max())]--;
        return shown;
    }

    /// <summary>
    /// Evenly spaced positions from 0 to <paramref name="count"/> - 1, both ends among them: all if there are at most
    /// <paramref name="most"/>. The position to <paramref name="keep"/> is added if it is missing.
    /// </summary>
    public static SortedSet<int> Evenly(int count, int most, int keep = 0) => count <= most
        ? [.. Enumerable.Range(0, count)]
        : [keep, .. Enumerable.Range(0, most).Select(i => (int)Math.Round((double)i * (count - 1) / (most - 1)))];
}
