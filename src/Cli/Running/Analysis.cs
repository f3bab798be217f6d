using MetaBridge.Cli.Options;
using MetaBridge.V1;
using MetaBridge.Workloads;

namespace MetaBridge.Cli.Running;

/// <summary>One request and where it came from. Every refusal is an <c>InputException</c> that points there.</summary>
internal sealed record Analysis(AnalyzeRequest Request, Origin Origin)
{
    public AnalyzeRequest Checked(Limits limits)
    {
        Plan(limits);
        return Request;
    }

    public AnalyzeResponse Run(Limits limits, CancellationToken cancellation)
    {
        var plan = Plan(limits);
        return Origin.Check(() => plan.Run(cancellation));
    }

    public Task<AnalyzeResponse> RunAsync(Server server, CancellationToken cancellation) =>
        Refusals.ExplainedAsync(server.AnalyzeAsync(Checked(Limits.None), cancellation), Origin);

    private AnalysisPlan Plan(Limits limits) => Origin.Check(() => AnalysisPlan.Create(Request, limits));
}
