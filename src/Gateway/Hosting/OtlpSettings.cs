using System.Globalization;
using OpenTelemetry.Exporter;

namespace MetaBridge.Gateway.Hosting;

/// <summary>The variables for one signal's exporter, which the library reads only when all three signals are exported together.</summary>
internal static class OtlpSettings
{
    /// <summary>A value that cannot be read is passed over, as the specification asks.</summary>
    /// <param name="signal">TRACES, METRICS or LOGS.</param>
    public static Action<OtlpExporterOptions> For(string signal, Func<string, string?> setting) => exporter =>
    {
        string? Own(string name) => setting($"OTEL_EXPORTER_OTLP_{signal}_{name}") is { Length: > 0 } value ? value.Trim() : null;

        exporter.Protocol = Own("PROTOCOL") switch
        {
            "grpc" => OtlpExportProtocol.Grpc,
            "http/protobuf" => OtlpExportProtocol.HttpProtobuf,
            _ => exporter.Protocol,
        };
        // A signal's own endpoint is used as it stands, with no path added.
        if (Uri.TryCreate(Own("ENDPOINT"), UriKind.Absolute, out var endpoint) && (endpoint.Scheme is "http" or "https"))
            exporter.Endpoint = endpoint;
        exporter.Headers = Own("HEADERS") ?? exporter.Headers;
        if (int.TryParse(Own("TIMEOUT"), CultureInfo.InvariantCulture, out var milliseconds) && milliseconds > 0)
            exporter.TimeoutMilliseconds = milliseconds;
        if (Enum.TryParse<OtlpExportCompression>(Own("COMPRESSION"), ignoreCase: true, out var compression) && Enum.IsDefined(compression))
            exporter.Compression = compression;
    };
}
