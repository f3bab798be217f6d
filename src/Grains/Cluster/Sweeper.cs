using MetaBridge.Grains.Jobs;
using MetaBridge.Storage;
using Microsoft.Extensions.Hosting;

namespace MetaBridge.Grains.Cluster;

/// <summary>Wakes every unfinished job when a silo joins or leaves, and at intervals besides, so that no crash leaves one asleep.</summary>
internal sealed class Sweeper(
    NodeContext node, Members members, Worker worker, IClusterMembershipService membership, ILocalSiloDetails self) : BackgroundService
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(3);

    /// <summary>The first few silos sweep for all, so that the cost does not grow with the cluster.</summary>
    private const int Sweepers = 3;

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.WhenAll(SweepOnChangesAsync(stoppingToken), SweepAtIntervalsAsync(stoppingToken));

    private async Task SweepOnChangesAsync(CancellationToken stop)
    {
        await foreach (var _ in membership.MembershipUpdates.WithCancellation(stop))
            await SweepAsync(stop);
    }

    private async Task SweepAtIntervalsAsync(CancellationToken stop)
    {
        using var timer = new PeriodicTimer(Interval, node.Clock);
        while (await timer.WaitForNextTickAsync(stop))
        {
            await worker.ReleaseIdleAsync();
            await SweepAsync(stop);
        }
    }

    private async Task SweepAsync(CancellationToken stop)
    {
        if (!members.All.Take(Sweepers).Any(member => member.Address.Equals(self.SiloAddress)))
            return;
        try
        {
            // Not awaited: a call to a lost silo must not hold up the rest, and the next sweep makes up for it.
            foreach (var job in await node.Store.UnfinishedAsync(stop))
                members.AggregatorOf(job)?.WakeAsync(job.Id).Ignore();
        }
        catch (StoreUnavailableException error)
        {
            node.Log.SweepFailed(error.Message);
        }
    }
}
