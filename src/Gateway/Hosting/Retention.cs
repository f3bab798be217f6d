using MetaBridge.Grains;
using MetaBridge.Storage;
using Microsoft.Extensions.Hosting;

namespace MetaBridge.Gateway.Hosting;

/// <summary>Deletes the jobs that are past the retention time, if there is one, and finishes deletions that were cut short.</summary>
internal sealed class Retention(NodeContext node, NodeOptions options) : BackgroundService
{
    private static readonly TimeSpan LongestInterval = TimeSpan.FromMinutes(1);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(options.Retention < LongestInterval ? options.Retention.Value : LongestInterval, node.Clock);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            try
            {
                if (options.Retention is not { } retention)
                    await node.Store.PurgeAsync(stoppingToken);
                else if (await node.Store.ExpireAsync(retention, stoppingToken) is > 0 and var jobs)
                    node.Log.JobsExpired(jobs);
            }
            catch (StoreUnavailableException)
            {
                // The sweeper logs an outage, and the next tick tries again.
            }
        }
    }
}
