namespace MetaBridge.Workloads;

/// <summary>Blocks in rows and columns, numbered row by row. All the blocks of a row are cut into the same number of units.</summary>
internal sealed class BlockTable
{
    private readonly int columns;

    // Each row's first unit, and then the number of units.
    private readonly int[] firstUnits;

    /// <param name="parts">For each row, the units in one of its blocks.</param>
    /// <param name="field">What to blame if the units are too many.</param>
    public BlockTable(IReadOnlyList<double> parts, int columns, string field)
    {
        this.columns = columns;
        firstUnits = new int[parts.Count + 1];
        for (int row = 0; row < parts.Count; row++)
        {
            double units = firstUnits[row] + parts[row] * columns;
            Checks.Limit(field, units, int.MaxValue, "units of work");
            firstUnits[row + 1] = (int)units;
        }
    }

    public int Units => firstUnits[^1];

    public (int Row, int Column, int Part, int Parts) Locate(int unit)
    {
        int found = Array.BinarySearch(firstUnits, unit);
        int row = found >= 0 ? found : ~found - 1;
        int parts = (firstUnits[row + 1] - firstUnits[row]) / columns;
        var (column, part) = Math.DivRem(unit - firstUnits[row], parts);
        return (row, column, part, parts);
    }
}
