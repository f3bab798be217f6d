namespace MetaBridge.Tables;

/// <summary>Where a request came from. It knows what could not be read, and where each of the request's fields was written.</summary>
public interface IRequestSource
{
    /// <summary>What could not be read. Unless this is empty, the request is incomplete: fit to be checked, not to be run.</summary>
    IReadOnlyList<Problem> Problems { get; }

    /// <summary>Places an error in a field, given by its proto path. Null if it only follows from one of <see cref="Problems"/>.</summary>
    Problem? Locate(string field, string description);
}
