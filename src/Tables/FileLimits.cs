namespace MetaBridge.Tables;

/// <summary>The sizes past which a file is refused before it is read to its end.</summary>
/// <param name="Bytes">Its size, unpacked.</param>
/// <param name="Studies">The most studies that an analysis may have.</param>
public sealed record FileLimits(long Bytes, int Studies)
{
    public static FileLimits Default { get; } = new(64 << 20, int.MaxValue);

    /// <summary>A table may also hold other populations and analyses, and so more rows than an analysis has studies.</summary>
    internal int Rows => (int)Math.Min(int.MaxValue - 1, Studies + 100_000L);

    internal InputException TooLarge(string file) =>
        new(file, $"larger than the limit of {Bytes >> 20} MB a file (unpacked).", new Remedy(TableSetting.MostMegabytes, "Raise it"));

    internal InputException TooManyRows(string file) =>
        new(file, $"more than {Rows:N0} rows, far past the limit of {Studies:N0} studies.",
            new Remedy(TableSetting.MostStudies, "Raise it"));
}
