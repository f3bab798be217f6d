using Microsoft.Extensions.Logging;

namespace MetaBridge.Grains;

/// <summary>What the nodes log. The engine's messages may quote study data, so they go to the job's owner and not here.</summary>
internal static partial class Log
{
    [LoggerMessage(LogLevel.Information, "Job {JobId} runs on this node from {CompletedUnits} of {TotalUnits} units")]
    public static partial void JobClaimed(this ILogger log, string jobId, int completedUnits, int totalUnits);

    [LoggerMessage(LogLevel.Information, "Job {JobId} succeeded")]
    public static partial void JobSucceeded(this ILogger log, string jobId);

    [LoggerMessage(LogLevel.Warning, "Job {JobId} failed; the reason is stored with it")]
    public static partial void JobFailed(this ILogger log, string jobId);

    [LoggerMessage(LogLevel.Information, "Job {JobId} starts afresh under engine {EngineVersion}")]
    public static partial void JobRestarted(this ILogger log, string jobId, string engineVersion);

    [LoggerMessage(LogLevel.Warning, "Job {JobId} waits for the store. {Reason}")]
    public static partial void JobWaitsForStore(this ILogger log, string jobId, string reason);

    [LoggerMessage(LogLevel.Warning, "Unfinished jobs cannot be listed. {Reason}")]
    public static partial void SweepFailed(this ILogger log, string reason);

    /// <summary>Logs where an unexpected exception came from, without its message.</summary>
    public static void Fault(this ILogger log, Exception error) => log.Fault(error.GetType(), error.StackTrace);

    [LoggerMessage(LogLevel.Error, "Unexpected {Type}\n{StackTrace}")]
    private static partial void Fault(this ILogger log, Type type, string? stackTrace);
}
