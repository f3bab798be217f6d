using MetaBridge.Grains.Jobs;
using MetaBridge.Storage;
using Microsoft.Extensions.Hosting;

namespace MetaBridge.Grains.Cluster;

/// <summary>Wakes every unfinished job when a worker leaves or the first one comes, and at intervals, so that none stays asleep.</summary>
internal sealed class Sweeper(
    NodeContext node, Members members, Worker worker, IClusterMembershipService membership, ILocalSiloDetails self) : BackgroundService
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(3);

    /// <summary>The first few silos sweep for all, so that the cost does not grow with the cluster.</summary>
    private const int Sweepers = 3;

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.WhenAll(SweepOnChangesAsync(stoppingToken), SweepAtIntervalsAsync(stoppingToken));

    private bool IsSelf(Member member) => member.Address.Equals(self.SiloAddress);

    private async Task SweepOnChangesAsync(CancellationToken stop)
    {
        IReadOnlyList<Member> before = [.. members.All.Where(member => !IsSelf(member))];
        await foreach (var _ in membership.MembershipUpdates.WithCancellation(stop))
        {
            // Running jobs find a further worker by themselves. Waking them while the directory is being shared with it would
            // invite a second activation, and some units would be computed twice.
            var now = members.All;
            if (before.Except(now).Any()
                || now.ExceptBy(before.Select(member => member.EngineVersion), member => member.EngineVersion).Any())
                await SweepAsync(stop);
            before = now;
        }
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
        if (!members.All.Take(Sweepers).Any(IsSelf))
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
