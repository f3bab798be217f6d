namespace MetaBridge.Tables;

/// <summary>One thing wrong with the user's input.</summary>
/// <param name="Place">The file, row and column, or the option.</param>
/// <param name="Description">The cause, and what to change in the file where that is not plain.</param>
/// <param name="Row">The row or line, for sorting; 0 if there is none.</param>
/// <param name="Field">The request's field, as a proto path, if one is to blame.</param>
public sealed record Problem(string Place, string Description, int Row = 0, string Field = "")
{
    /// <summary>The header of the column at fault, if one is.</summary>
    public string? Column { get; init; }

    /// <summary>The setting that the problem is about. A front end shows its own name for it, and not <see cref="Place"/>.</summary>
    public SettingValue? Setting { get; init; }

    public Remedy? Remedy { get; init; }

    internal static Problem About(TableSetting setting, string value, string description) =>
        new($"{setting} {value}".TrimEnd(), description) { Setting = new(setting, value) };

    public override string ToString() => $"{Place}: {Description} {Remedy}".TrimEnd();
}

/// <summary>Input that cannot be used, with everything that is wrong with it.</summary>
public sealed class InputException(IReadOnlyList<Problem> problems) : Exception
{
    public InputException(string place, string description, Remedy? remedy = null)
        : this([new Problem(place, description) { Remedy = remedy }])
    {
    }

    public IReadOnlyList<Problem> Problems { get; } = problems;

    public override string Message => string.Join('\n', Problems);
}
