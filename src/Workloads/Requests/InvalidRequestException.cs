namespace MetaBridge.Workloads;

/// <summary>One bad field, named by its proto path (<c>target_studies[2].counts.control_total</c>), and what is wrong with it.</summary>
public sealed record FieldError(string Field, string Description)
{
    public override string ToString() => $"{Field}: {Description}";
}

/// <summary>A request that cannot be run, with everything that is wrong with it.</summary>
public sealed class InvalidRequestException(IReadOnlyList<FieldError> errors, bool pastLimit = false)
    : Exception(string.Join('\n', errors))
{
    public IReadOnlyList<FieldError> Errors { get; } = errors;

    /// <summary>The stable <c>ErrorInfo</c> reason.</summary>
    public string Reason { get; } = pastLimit ? "LIMIT_EXCEEDED" : "INVALID_REQUEST";
}
