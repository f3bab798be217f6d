using MetaBridge.Storage;
using Microsoft.Extensions.Logging;

namespace MetaBridge.Grains;

/// <summary>What all parts of one node share.</summary>
internal sealed record NodeContext(JobStore Store, Planner Planner, Instruments Instruments, ILogger Log, TimeProvider Clock);
