using System.Diagnostics.Metrics;
using MetaBridge.Engine;
using MetaBridge.Grains;
using MetaBridge.Storage;
using MetaBridge.V1;
using Microsoft.Extensions.Configuration;
using OpenTelemetry;
using OpenTelemetry.Logs;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace MetaBridge.Gateway.Hosting;

/// <summary>OpenTelemetry. A signal is exported by OTLP when the standard variables give it an endpoint or name that exporter.</summary>
internal static class Telemetry
{
    /// <summary>For a server, which also has the framework's signals, its log, and Prometheus.</summary>
    public static void AddToServer(IOpenTelemetryBuilder telemetry, IConfiguration settings)
    {
        Add(telemetry, name => settings[name]);
        telemetry.WithMetrics(metrics => metrics
            .AddMeter("Microsoft.AspNetCore.Hosting", "System.Runtime")
            .AddPrometheusExporter(options => options.ScrapeResponseCacheDurationMilliseconds = 0));
        if (Exports("TRACES", name => settings[name]))
            telemetry.WithTracing(traces => traces.AddAspNetCoreInstrumentation(options => options.Filter = Api.Access.IsApiCall));
        if (Exports("LOGS", name => settings[name]))
            telemetry.WithLogging(logs => logs.AddOtlpExporter("LOGS", OtlpSettings.For("LOGS", name => settings[name])));
    }

    /// <summary>For an embedded node. Disposing it sends what is left.</summary>
    public static IDisposable Start() => OpenTelemetrySdk.Create(telemetry => Add(telemetry, Environment.GetEnvironmentVariable));

    /// <summary>Counts the store's jobs whenever metrics are collected.</summary>
    public static void ObserveJobs(Meter meter, JobStore store) =>
        meter.CreateObservableGauge("metabridge.jobs", () => CountJobs(store), "{job}", "Jobs in the store, by state.");

    public static bool Exports(string signal, Func<string, string?> setting) =>
        !string.Equals(setting("OTEL_SDK_DISABLED"), "true", StringComparison.OrdinalIgnoreCase)
        && (setting($"OTEL_{signal}_EXPORTER") is { Length: > 0 } exporters
            ? exporters.Split(',', StringSplitOptions.TrimEntries).Contains("otlp", StringComparer.OrdinalIgnoreCase)
            : !string.IsNullOrEmpty(setting("OTEL_EXPORTER_OTLP_ENDPOINT"))
                || !string.IsNullOrEmpty(setting($"OTEL_EXPORTER_OTLP_{signal}_ENDPOINT")));

    private static void Add(IOpenTelemetryBuilder telemetry, Func<string, string?> setting)
    {
        // The variables come last, so that OTEL_SERVICE_NAME wins.
        telemetry.ConfigureResource(resource => resource.AddService("metabridge").AddEnvironmentVariableDetector());
        if (Exports("TRACES", setting))
        {
            telemetry.WithTracing(traces => traces
                .AddSource(Instruments.Name, EngineInfo.TraceSourceName)
                .AddOtlpExporter("TRACES", OtlpSettings.For("TRACES", setting)));
        }
        telemetry.WithMetrics(metrics =>
        {
            metrics.AddMeter(Instruments.Name);
            if (Exports("METRICS", setting))
                metrics.AddOtlpExporter("METRICS", OtlpSettings.For("METRICS", setting));
        });
    }

    private static IEnumerable<Measurement<long>> CountJobs(JobStore store)
    {
        try
        {
            // Collection is synchronous. Without an answer the gauge is left out, and the other metrics go on.
            using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(2));
            var counts = store.CountByStateAsync(limit.Token).WaitAsync(limit.Token).GetAwaiter().GetResult().ToDictionary();
            return Enum.GetValues<JobState>().Where(state => state != JobState.Unspecified).Select(state => new Measurement<long>(
                counts.GetValueOrDefault(state), new KeyValuePair<string, object?>("state", state.ToString().ToLowerInvariant())));
        }
        catch (Exception error) when (error is StoreUnavailableException or OperationCanceledException)
        {
            return [];
        }
    }
}
