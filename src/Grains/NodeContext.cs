using MetaBridge.Grains.Memory;
using MetaBridge.Storage;
using Microsoft.Extensions.Logging;

namespace MetaBridge.Grains;

/// <summary>What all parts of one node share.</summary>
internal sealed record NodeContext(JobStore Store, Planner Planner, Instruments Instruments, ILogger Log, TimeProvider Clock)
{
    public MemoryBudget Memory { get; init; } = MemoryBudget.OfProcess();

    /// <summary>How long a unit may keep a thread.</summary>
    public TimeSpan UnitLimit { get; init; } = Timeout.InfiniteTimeSpan;
}
