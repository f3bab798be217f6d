using Grpc.Core;
using MetaBridge.Gateway.Api;
using MetaBridge.Gateway.Intake;
using MetaBridge.Grains;
using MetaBridge.Grains.Jobs;
using MetaBridge.Grains.Memory;
using MetaBridge.Storage;
using MetaBridge.V1;
using MetaBridge.Workloads;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace MetaBridge.Gateway;

/// <summary>
/// Who made a call that has passed the gate, and what the node does for them. The call's body is within the size limit and has its
/// place in the memory budget. A refusal is an <see cref="RpcException"/>, which the gate sends as the API's JSON if nobody catches it.
/// </summary>
public sealed class Caller
{
    /// <summary>The largest page of cells, as messages and as text.</summary>
    private const long PageBytes = 12 << 20;

    private readonly HttpContext http;

    internal Caller(string owner, HttpContext http)
    {
        Owner = owner;
        this.http = http;
    }

    /// <summary>The name of the caller's key. Empty on a server without keys.</summary>
    public string Owner { get; }

    public Limits Limits => Service<NodeOptions>().Limits;

    /// <summary>The caller's own jobs, under the server's limits and quota.</summary>
    public IJobs Jobs => OwnedJobs;

    internal OwnedJobs OwnedJobs => new(
        Owner,
        Service<NodeContext>(),
        Service<AggregatorSource>(),
        Service<NodeOptions>(),
        Service<IHostApplicationLifetime>().ApplicationStopping);

    /// <exception cref="InvalidOperationException">The route is marked <c>AllowAnonymous</c>, so nobody was identified.</exception>
    public static Caller Of(HttpContext http) => http.Features.GetRequiredFeature<Caller>();

    /// <summary>Has the workers compute an analysis, as <c>Analyze</c> does.</summary>
    public Task<AnalyzeResponse> AnalyzeAsync(AnalyzeRequest request, CancellationToken cancellation) =>
        Service<AnalysisEndpoint>().AnalyzeAsync(request, patience: TimeSpan.Zero, cancellation);

    /// <summary>
    /// Waits for memory beyond what the body's size suggests, and keeps it until the response has been sent. Refuses with 429 if it
    /// does not come soon.
    /// </summary>
    public async Task ReserveMemoryAsync(long bytes)
    {
        if (await Service<CallMemory>().ForCallAsync(bytes, patient: false, http.RequestAborted) is { } memory)
            http.Response.RegisterForDispose(memory);
    }

    /// <summary>Takes the memory for stored jobs' requests, and perhaps for a page of their cells, before they are read.</summary>
    public async Task ReserveForReadingAsync(IEnumerable<string> ids, bool withCells)
    {
        long stored = 0;
        foreach (string id in ids.Where(JobStore.IsId))
            stored += await OwnedJobs.AskAsync(Service<NodeContext>().Store.DefinitionBytesAsync(id, http.RequestAborted));
        await ReserveMemoryAsync(stored * MemoryBudget.PlanBytesPerStoredByte + (withCells ? PageBytes : 0));
    }

    private T Service<T>()
        where T : notnull => http.RequestServices.GetRequiredService<T>();
}
