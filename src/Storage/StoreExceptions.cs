namespace MetaBridge.Storage;

/// <summary>The database did not answer, or answered with an error. A write may or may not have happened, and is safe to repeat.</summary>
internal sealed class StoreUnavailableException(Exception cause) : Exception($"The job store is unavailable: {cause.Message}", cause);

/// <summary>A store that must not be used: locked, unreadable, or from a newer release. The message is for the operator.</summary>
internal sealed class StoreRefusedException(string message, Exception? cause = null) : Exception(message, cause);
