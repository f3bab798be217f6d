using MetaBridge.Grains.Analyses;
using MetaBridge.Grains.Jobs;
using Microsoft.Extensions.Hosting;

namespace MetaBridge.Grains.Cluster;

/// <summary>Finishes and stores the units that have begun before the silo leaves, while it can still send and receive.</summary>
internal sealed class Drain(Aggregator aggregator, Worker worker, AnalysisThreads analyses) : IHostedLifecycleService
{
    public Task StoppingAsync(CancellationToken cancellationToken) =>
        Task.WhenAll(aggregator.DrainAsync(), worker.DrainAsync()).WaitAsync(cancellationToken);

    /// <summary>Analyses are served to the last, since calls that this node has accepted may still need them.</summary>
    public Task StoppedAsync(CancellationToken cancellationToken) => analyses.Threads.CloseAsync().WaitAsync(cancellationToken);

    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
