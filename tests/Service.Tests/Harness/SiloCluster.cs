using System.Net;
using MetaBridge.Gateway;
using MetaBridge.Gateway.Api;
using MetaBridge.Grains;
using MetaBridge.Grains.Cluster;
using MetaBridge.Grains.Jobs;
using MetaBridge.Storage;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging.Abstractions;
using Orleans.Configuration;

namespace MetaBridge.Harness;

/// <summary>
/// Silos in this process that share a store and talk over loopback. The first is a gateway, and keeps the membership table.
/// </summary>
internal sealed class SiloCluster(JobStore store) : IAsyncDisposable
{
    private readonly List<IHost> silos = [];
    private readonly IPEndPoint first = new(IPAddress.Loopback, ChildProcess.FreePort());

    public IServiceProvider Gateway => silos[0].Services;

    public IJobs Jobs => new OwnedJobs(
        Access.Anonymous,
        Gateway.GetRequiredService<NodeContext>(),
        Gateway.GetRequiredService<AggregatorSource>(),
        new NodeOptions(),
        default);

    /// <param name="database">By default a temporary SQLite store.</param>
    public static async Task<SiloCluster> StartAsync(Planner gateway, Database? database = null)
    {
        var cluster = new SiloCluster(await JobStore.OpenAsync(database ?? new SqliteDatabase(null), TimeProvider.System, default));
        await cluster.AddAsync(gateway, threads: 0);
        return cluster;
    }

    /// <summary>Returns when every silo knows of the new one.</summary>
    public async Task<IHost> AddAsync(Planner planner, int threads = 1)
    {
        var port = silos.Count == 0 ? first.Port : ChildProcess.FreePort();
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.UseOrleans(silo =>
        {
            silo.UseLocalhostClustering(port, gatewayPort: 0, first).AddMetaBridge(planner, threads);
            silo.Configure<SiloMessagingOptions>(messaging => messaging.WaitForMessageToBeQueuedForOutboundTime = TimeSpan.Zero);
        });
        builder.Services.AddSingleton(new NodeContext(store, planner, new Instruments(), NullLogger.Instance, TimeProvider.System));
        var host = builder.Build();
        silos.Add(host);
        await host.StartAsync().WaitAsync(Wait.Limit);
        await Wait.UntilAsync(
            () => silos.All(silo => silo.Services.GetRequiredService<Members>().All.Count == silos.Count - 1), () => "the silos to meet");
        return host;
    }

    /// <summary>Stops a silo as SIGTERM does.</summary>
    public async Task RemoveAsync(IHost silo)
    {
        silos.Remove(silo);
        await silo.StopAsync().WaitAsync(Wait.Limit);
        await ((IAsyncDisposable)silo).DisposeAsync();
    }

    public async ValueTask DisposeAsync()
    {
        while (silos.Count > 0)
            await RemoveAsync(silos[^1]);
        await store.DisposeAsync();
    }
}
