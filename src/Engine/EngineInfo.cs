using System.Diagnostics;

namespace MetaBridge.Engine;

/// <summary>Names this engine to stores and tracers.</summary>
public static class EngineInfo
{
    /// <summary>Changes whenever a result could change in its last digit, so that partial sums are never mixed.</summary>
    public static string Version => "1.0.0";

    /// <summary>The <see cref="ActivitySource"/> of the hot path's spans: fit, tabulate, intervals and replicates.</summary>
    public static string TraceSourceName => "MetaBridge.Engine";

    internal static ActivitySource Traces { get; } = new(TraceSourceName, Version);
}
