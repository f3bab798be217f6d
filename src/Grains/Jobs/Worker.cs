using MetaBridge.Storage;
using MetaBridge.Workloads;

namespace MetaBridge.Grains.Jobs;

/// <summary>A node's compute threads and the plans of the jobs that use them.</summary>
internal sealed class Worker : IWorker
{
    /// <summary>A plan is dropped when its job ends, or after this long unused, in case that word was lost.</summary>
    private static readonly TimeSpan IdleLimit = TimeSpan.FromMinutes(5);

    private readonly NodeContext node;
    private readonly ComputeThreads threads;
    private readonly Dictionary<string, CachedPlan> plans = [];

    /// <param name="servesCalls">Whether units must give way to analyses and probes.</param>
    public Worker(NodeContext node, int threadCount, bool servesCalls)
    {
        this.node = node;
        threads = new ComputeThreads("units", threadCount, node.Log, givesWay: servesCalls);
        node.Instruments.Meter.CreateObservableGauge(
            "metabridge.queue.depth", () => threads.Waiting, "{unit}", "Units waiting for a compute thread on this node.");
    }

    public async Task<Outcome> RunAsync(string jobId, int unit, string? traceParent)
    {
        var cached = Find(jobId);
        Task<Outcome> outcome;
        // Units that wait for the plan keep their order, since a job's first cells need its first units.
        await cached.Turn.WaitAsync();
        try
        {
            var plan = await cached.Plan ?? throw new OperationCanceledException();
            outcome = ComputeAsync(jobId, plan, unit, traceParent, cached.Released.Token);
        }
        catch (Exception error)
        {
            await ReleaseAsync(jobId);
            return error is StoreUnavailableException ? Outcome.Interrupted : Outcome.Of(error);
        }
        finally
        {
            cached.Turn.Release();
        }
        return await outcome;
    }

    public Task ReleaseAsync(string jobId)
    {
        lock (plans)
            return plans.Remove(jobId, out var cached) ? cached.Released.CancelAsync() : Task.CompletedTask;
    }

    public Task ReleaseIdleAsync()
    {
        lock (plans)
        {
            var idle = plans.Where(entry => node.Clock.GetElapsedTime(entry.Value.LastUse) > IdleLimit).ToList();
            return Task.WhenAll(idle.Select(entry => ReleaseAsync(entry.Key)));
        }
    }

    /// <summary>Finishes the units that have begun, and hands back the rest.</summary>
    public Task DrainAsync() => threads.CloseAsync();

    private async Task<Outcome> ComputeAsync(string jobId, JobPlan plan, int unit, string? traceParent, CancellationToken cancellation)
    {
        var outcome = await threads.RunAsync(new Work(
            jobId,
            () => Instruments.StartSpan("unit", traceParent)?.SetTag("metabridge.job.id", jobId).SetTag("metabridge.unit", unit),
            () => plan.Run(unit, cancellation),
            cancellation));
        if (outcome.Kind == OutcomeKind.Done)
        {
            node.Instruments.UnitDuration.Record(outcome.Elapsed.TotalSeconds);
            node.Instruments.Replicates.Add(plan.ReplicatesIn(unit));
        }
        return outcome;
    }

    private CachedPlan Find(string jobId)
    {
        lock (plans)
        {
            if (!plans.TryGetValue(jobId, out var cached))
                plans[jobId] = cached = new CachedPlan(Task.Run(() => LoadAsync(jobId)), new CancellationTokenSource());
            cached.LastUse = node.Clock.GetTimestamp();
            return cached;
        }
    }

    /// <summary>Null if the job is gone or belongs to another engine version, whose sums must not be mixed with ours.</summary>
    private async Task<JobPlan?> LoadAsync(string jobId) =>
        await node.Store.DefinitionAsync(jobId, CancellationToken.None) is { } definition
        && definition.EngineVersion == node.Planner.EngineVersion
            ? node.Planner.Recreate(definition)
            : null;

    private sealed record CachedPlan(Task<JobPlan?> Plan, CancellationTokenSource Released)
    {
        public SemaphoreSlim Turn { get; } = new(1);

        public long LastUse { get; set; }
    }
}
