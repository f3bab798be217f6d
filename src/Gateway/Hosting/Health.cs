using MetaBridge.Grains;
using MetaBridge.Grains.Cluster;
using MetaBridge.Storage;
using MetaBridge.V1;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Diagnostics.HealthChecks;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;

namespace MetaBridge.Gateway.Hosting;

/// <summary>
/// A node is alive while it answers, and ready while it is in the cluster. The store is no part of that: all nodes lose it together,
/// and analyses do not need it.
/// </summary>
internal static class Health
{
    private const string Silo = "silo";
    private const string Store = "store";
    private const string Workers = "workers";

    public static void Add(IServiceCollection services, NodeOptions options)
    {
        services
            .AddGrpcHealthChecks(health =>
            {
                health.Services.Clear();
                health.Services.Map("", check => check.Name == Silo);
                if (!options.ServesApi)
                    return;
                health.Services.Map(JobService.Descriptor.FullName, check => check.Name is Silo or Store);
                health.Services.Map(AnalysisService.Descriptor.FullName, check => check.Name is Silo or Workers);
            })
            .AddCheck<SiloCheck>(Silo)
            .AddCheck<StoreCheck>(Store, timeout: TimeSpan.FromSeconds(2))
            .AddCheck<WorkersCheck>(Workers);
        services.Configure<HealthCheckPublisherOptions>(publisher => publisher.Period = TimeSpan.FromSeconds(5));
    }

    public static void Map(WebApplication app)
    {
        app.MapGrpcHealthChecksService().AllowAnonymous();
        app.MapHealthChecks("/healthz", new HealthCheckOptions { Predicate = _ => false }).AllowAnonymous();
        app.MapHealthChecks("/readyz", new HealthCheckOptions { Predicate = check => check.Name == Silo }).AllowAnonymous();
        app.MapHealthChecks("/readyz/jobs", new HealthCheckOptions { Predicate = check => check.Name is Silo or Store }).AllowAnonymous();
    }

    private static HealthCheckResult Result(bool healthy, string otherwise) =>
        healthy ? HealthCheckResult.Healthy() : HealthCheckResult.Unhealthy(otherwise);

    private sealed class SiloCheck(ISiloStatusOracle silo, IHostApplicationLifetime lifetime) : IHealthCheck
    {
        public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default) =>
            Task.FromResult(Result(
                silo.CurrentStatus == SiloStatus.Active && !lifetime.ApplicationStopping.IsCancellationRequested, "The node is leaving."));
    }

    private sealed class WorkersCheck(Members members) : IHealthCheck
    {
        public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default) =>
            Task.FromResult(Result(members.All.Count > 0, "The cluster has no worker."));
    }

    private sealed class StoreCheck(NodeContext node) : IHealthCheck
    {
        public async Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default)
        {
            try
            {
                await node.Store.PingAsync(cancellationToken);
                return HealthCheckResult.Healthy();
            }
            catch (StoreUnavailableException error)
            {
                return HealthCheckResult.Unhealthy(error.Message);
            }
        }
    }
}
