using MetaBridge.Gateway.Api;
using MetaBridge.Gateway.Hosting;
using MetaBridge.Grains;
using MetaBridge.Grains.Jobs;
using MetaBridge.Storage;
using MetaBridge.Workloads;
using Microsoft.Extensions.Logging.Abstractions;

namespace MetaBridge.Gateway;

/// <summary>
/// Runs jobs inside this process, with a server's store, aggregator and worker. They call each other directly, since a silo takes
/// longer to start than many grids take to compute. It opens no port and prints nothing. A job that an earlier process left
/// unfinished goes on when it is submitted again, watched or read.
/// </summary>
public sealed class EmbeddedNode : IAsyncDisposable
{
    private readonly NodeContext node;
    private readonly Worker worker;
    private readonly Aggregator aggregator;
    private readonly IDisposable? telemetry;
    private readonly CancellationTokenSource stopping = new();

    private EmbeddedNode(JobStore store, NodeOptions options)
    {
        if (Telemetry.Exports("TRACES", Environment.GetEnvironmentVariable)
            || Telemetry.Exports("METRICS", Environment.GetEnvironmentVariable))
            telemetry = Telemetry.Start();
        node = new NodeContext(store, options.Planner, new Instruments(), NullLogger.Instance, TimeProvider.System);
        worker = new Worker(node, options.ComputeThreads, servesCalls: false);
        WorkerNode[] workers = [new("embedded", options.ComputeThreads, worker)];
        aggregator = new Aggregator(node, () => workers);
        Jobs = new OwnedJobs(Access.Anonymous, node, _ => aggregator, options, stopping.Token);
    }

    public IJobs Jobs { get; }

    /// <param name="dataDirectory">Where jobs are kept. Null for a temporary store, which disposal removes.</param>
    /// <param name="threads">Null for one on each core.</param>
    /// <exception cref="NodeStartException">An option is bad, the directory is in use, or the store is from a newer release.</exception>
    public static Task<EmbeddedNode> StartAsync(string? dataDirectory, int? threads, Limits limits, CancellationToken cancellation) =>
        StartAsync(
            new NodeOptions { DataDirectory = dataDirectory, Threads = threads, Limits = limits, MaxQueuedJobs = int.MaxValue },
            cancellation);

    internal static async Task<EmbeddedNode> StartAsync(NodeOptions options, CancellationToken cancellation)
    {
        options.Validate();
        return new EmbeddedNode(await Stores.OpenSqliteAsync(options.DataDirectory, cancellation), options);
    }

    /// <summary>Finishes and stores the units that have begun, which usually takes well under a second.</summary>
    public async ValueTask DisposeAsync()
    {
        if (stopping.IsCancellationRequested)
            return;
        await stopping.CancelAsync();
        await Task.WhenAll(aggregator.DrainAsync(), worker.DrainAsync());
        telemetry?.Dispose();
        node.Instruments.Dispose();
        await node.Store.DisposeAsync();
    }
}
