using MetaBridge.App;
using MetaBridge.Cli.Options;
using MetaBridge.V1;

namespace MetaBridge.Cli.Running;

/// <summary>Runs one analysis, in this process or on the server.</summary>
internal static class Analyst
{
    public static AnalyzeResponse Run(Analysis analysis, ComputeChoices compute, Terminal terminal, CancellationToken cancellation) =>
        compute.Server is null ? analysis.Run(compute.Limits, cancellation) : RunOnServer(analysis, compute.Server, terminal, cancellation);

    /// <summary>Apart, so that gRPC is loaded only when it is used.</summary>
    private static AnalyzeResponse RunOnServer(Analysis analysis, Uri address, Terminal terminal, CancellationToken cancellation)
    {
        using var server = new Server(address, terminal);
        return analysis.RunAsync(server.AnalyzeAsync, cancellation).GetAwaiter().GetResult();
    }
}
