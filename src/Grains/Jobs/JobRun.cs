using System.Diagnostics;
using System.Threading.Channels;
using MetaBridge.Storage;
using MetaBridge.Workloads;

namespace MetaBridge.Grains.Jobs;

/// <summary>
/// One node's turn at a job: from its last checkpoint until it ends, another node claims it, or this node leaves. One loop takes
/// replies and starts checkpoints, so the ledger and the dispatcher need no locks, and the store never holds up the workers.
/// </summary>
internal sealed class JobRun(string jobId, NodeContext node, WorkerSource workers)
{
    /// <summary>The most finished work that a crash can lose while the store answers. Also how often the workers are counted.</summary>
    private static readonly TimeSpan CheckpointInterval = TimeSpan.FromMilliseconds(250);

    /// <summary>A checkpoint is not put off once this much is unsaved.</summary>
    private const long CheckpointBytes = 4 << 20;

    private static readonly TimeSpan StoreRetryDelay = TimeSpan.FromMilliseconds(500);

    // A null is a tick: time has passed, a checkpoint has ended, or the run was told to drain.
    private readonly Channel<Reply?> events = Channel.CreateUnbounded<Reply?>(new UnboundedChannelOptions { SingleReader = true });
    private volatile bool draining;

    public RunStatus Status { get; } = new(node.Clock);

    /// <summary>Hands out no more units, and ends once those that are out have come back and are stored.</summary>
    public void Drain()
    {
        draining = true;
        Tick();
    }

    /// <summary>Fails only by cancellation. Whatever is left undone is in the store, and the next wake goes on from there.</summary>
    public async Task RunAsync(CancellationToken stop)
    {
        string? failure;
        try
        {
            failure = await ClaimAndAggregateAsync(stop);
        }
        catch (Exception error) when (!stop.IsCancellationRequested)
        {
            // Planning and merging are pure functions, so another try would end the same way.
            node.Log.Fault(error);
            failure = Outcome.Of(error).Error;
        }
        if (failure is not null && await PatientlyAsync(() => node.Store.FailAsync(jobId, failure, stop), stop))
            node.Log.JobFailed(jobId);
    }

    /// <returns>Why the job has failed, or null.</returns>
    private async Task<string?> ClaimAndAggregateAsync(CancellationToken stop)
    {
        if (await PatientlyAsync(() => node.Store.DefinitionAsync(jobId, stop), stop) is not { } definition)
            return null;
        var plan = node.Planner.Recreate(definition);
        var version = node.Planner.EngineVersion;
        if (definition.EngineVersion != version)
        {
            if (!await PatientlyAsync(() => node.Store.RestartAsync(jobId, plan.Definition, plan.Units, plan.Cells, stop), stop))
            {
                return $"Engine {definition.EngineVersion} computed the cells that are ready, and no node has that version any more. " +
                    $"Results of different versions are never mixed: submit the job again to run it with engine {version}.";
            }
            node.Log.JobRestarted(jobId, version);
        }
        return await PatientlyAsync(() => node.Store.ClaimAsync(jobId, version, stop), stop) is { } claim
            ? await AggregateAsync(plan, claim, stop)
            : null;
    }

    private async Task<string?> AggregateAsync(JobPlan plan, Claim claim, CancellationToken stop)
    {
        var ledger = new Ledger(plan, claim);
        node.Log.JobClaimed(jobId, ledger.CompletedUnits, plan.Units);
        Status.Stored(ledger.CompletedUnits);
        using var span = Instruments.StartSpan("aggregate", claim.TraceParent)?
            .SetTag("metabridge.job.id", jobId)
            .SetTag("metabridge.job.units", plan.Units)
            .SetTag("metabridge.job.cells", plan.Cells)
            .SetTag("metabridge.job.resumed_units", ledger.CompletedUnits);
        var traceParent = span?.Id ?? claim.TraceParent;
        var dispatcher = new Dispatcher(plan.Units, ledger, node, (worker, unit) => _ = CallAsync(worker, unit, traceParent));
        try
        {
            await LoopAsync(claim, ledger, dispatcher, stop);
            if (dispatcher.Failure is not null)
                span?.SetStatus(ActivityStatusCode.Error);
            return dispatcher.Failure;
        }
        finally
        {
            foreach (var worker in dispatcher.Workers)
                _ = ReleaseAsync(worker);
        }
    }

    private async Task LoopAsync(Claim claim, Ledger ledger, Dispatcher dispatcher, CancellationToken stop)
    {
        await using var timer = node.Clock.CreateTimer(_ => Tick(), null, CheckpointInterval, CheckpointInterval);
        var saving = Task.FromResult(true);
        var lastSave = node.Clock.GetTimestamp();
        for (Reply? reply = null; ; reply = await events.Reader.ReadAsync(stop))
        {
            dispatcher.Closed |= draining;
            if (reply is null)
                dispatcher.Update(workers());
            else
                dispatcher.Receive(reply);

            if (!saving.IsCompleted)
                continue;
            if (!await saving)
                return;
            if (ledger.IsComplete || dispatcher.Failure is not null || (dispatcher.Closed && !dispatcher.HasUnitsOut))
                break;
            if (ledger.UnsavedBytes >= CheckpointBytes || (ledger.HasUnsaved && node.Clock.GetElapsedTime(lastSave) >= CheckpointInterval))
            {
                lastSave = node.Clock.GetTimestamp();
                saving = SaveAsync(claim, ledger.TakeCheckpoint(), stop);
                _ = saving.ContinueWith(_ => Tick(), TaskScheduler.Default);
            }
        }
        if ((ledger.HasUnsaved || ledger.IsComplete) && await SaveAsync(claim, ledger.TakeCheckpoint(), stop) && ledger.IsComplete)
            node.Log.JobSucceeded(jobId);
    }

    private async Task CallAsync(WorkerNode worker, int unit, string? traceParent)
    {
        var outcome = await Outcome.OfCallAsync(() => worker.Worker.RunAsync(jobId, unit, traceParent));
        events.Writer.TryWrite(new Reply(worker.Name, unit, outcome));
    }

    /// <summary>A worker that misses this drops the plan by itself later.</summary>
    private async Task ReleaseAsync(IWorker worker) =>
        await worker.ReleaseAsync(jobId).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    /// <returns>False if the job is no longer this run's.</returns>
    private async Task<bool> SaveAsync(Claim claim, Checkpoint checkpoint, CancellationToken stop)
    {
        var saved = await PatientlyAsync(() => node.Store.SaveAsync(claim, checkpoint, stop), stop);
        Status.Stored(checkpoint.CompletedUnits);
        return saved;
    }

    /// <summary>Repeats a call for as long as the store is unavailable.</summary>
    private async Task<T> PatientlyAsync<T>(Func<Task<T>> call, CancellationToken stop)
    {
        while (true)
        {
            try
            {
                var result = await call();
                Status.StoreAnswered();
                return result;
            }
            catch (StoreUnavailableException error)
            {
                if (Status.StoreFailed(error.Message))
                    node.Log.JobWaitsForStore(jobId, error.Message);
                await Task.Delay(StoreRetryDelay, node.Clock, stop);
            }
        }
    }

    private void Tick() => events.Writer.TryWrite(null);
}
