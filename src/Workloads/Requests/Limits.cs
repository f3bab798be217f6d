namespace MetaBridge.Workloads;

/// <summary>The sizes past which a request is refused before any work is done.</summary>
public sealed record Limits
{
    public static Limits Default { get; } = new();

    /// <summary>For requests that were accepted earlier: a stored job must run and open whatever today's limits are.</summary>
    public static Limits None { get; } =
        new() { Studies = int.MaxValue, Cells = int.MaxValue, Replicates = long.MaxValue, FitSeconds = long.MaxValue };

    /// <summary>Studies in one analysis or scenario, source and target together.</summary>
    public int Studies { get; init; } = 20_000;

    /// <summary>Cells in one job.</summary>
    public int Cells { get; init; } = 10_000_000;

    /// <summary>Replicates in one job, over all scenarios and target effects.</summary>
    public long Replicates { get; init; } = 10_000_000_000;

    /// <summary>The estimated time of one fit in a job, which no unit can be shorter than. A quarter of a unit's default limit.</summary>
    internal long FitSeconds { get; init; } = 30;

    /// <exception cref="InvalidRequestException">The estimate is past <see cref="FitSeconds"/>.</exception>
    internal void CheckFit(string field, double microseconds)
    {
        double seconds = Math.Ceiling(microseconds / 1e6);
        if (seconds <= FitSeconds)
            return;
        string description = $"one fit could take {seconds:N0} s, which is past a job's limit of {FitSeconds} s: " +
            "use normal likelihoods, fewer studies, or priors with fewer components and lighter tails";
        throw new InvalidRequestException([new(field, description)], pastLimit: true);
    }
}
