namespace MetaBridge.Tables;

/// <summary>One thing wrong with the user's input.</summary>
/// <param name="Place">The file, row and column, or the option.</param>
/// <param name="Description">The cause, and the remedy where it is not plain.</param>
/// <param name="Row">The row or line, for sorting; 0 if there is none.</param>
/// <param name="Field">The request's field, as a proto path, if one is to blame.</param>
public sealed record Problem(string Place, string Description, int Row = 0, string Field = "")
{
    public override string ToString() => $"{Place}: {Description}";
}

/// <summary>Input that cannot be used, with everything that is wrong with it.</summary>
public sealed class InputException(IReadOnlyList<Problem> problems) : Exception
{
    public InputException(string place, string description)
        : this([new Problem(place, description)])
    {
    }

    public IReadOnlyList<Problem> Problems { get; } = problems;

    public override string Message => string.Join('\n', Problems);
}
