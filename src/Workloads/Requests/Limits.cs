namespace MetaBridge.Workloads;

/// <summary>The sizes past which a request is refused before any work is done.</summary>
public sealed record Limits
{
    public static Limits Default { get; } = new();

    /// <summary>For requests that were accepted earlier: a stored job must run and open whatever today's limits are.</summary>
    public static Limits None { get; } = new() { Studies = int.MaxValue, Cells = int.MaxValue, Replicates = long.MaxValue };

    /// <summary>Studies in one analysis or scenario, source and target together.</summary>
    public int Studies { get; init; } = 20_000;

    /// <summary>Cells in one job.</summary>
    public int Cells { get; init; } = 10_000_000;

    /// <summary>Replicates in one job, over all scenarios and target effects.</summary>
    public long Replicates { get; init; } = 10_000_000_000;
}
