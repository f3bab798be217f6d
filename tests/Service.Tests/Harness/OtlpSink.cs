using System.Collections.Concurrent;
using System.Net;
using Google.Protobuf;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;

namespace MetaBridge.Harness;

/// <summary>A span as a collector gets it. <paramref name="Process"/> is the resource's <c>service.instance.id</c>.</summary>
internal sealed record Span(
    string Process,
    string Source,
    string Trace,
    string Id,
    string Parent,
    string Name,
    DateTime Start,
    IReadOnlyDictionary<string, object> Tags);

/// <summary>Receives OTLP over HTTP on loopback.</summary>
internal sealed class OtlpSink : IAsyncDisposable
{
    private readonly WebApplication app;
    private readonly ConcurrentQueue<(string Path, byte[] Body)> received = new();

    private OtlpSink()
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        app = builder.Build();
        app.Run(async http =>
        {
            using var body = new MemoryStream();
            await http.Request.Body.CopyToAsync(body);
            received.Enqueue((http.Request.Path, body.ToArray()));
        });
    }

    /// <summary>The standard variables that send a node's telemetry here.</summary>
    public Dictionary<string, string> Environment => new()
    {
        ["OTEL_EXPORTER_OTLP_ENDPOINT"] = app.Urls.Single(),
        ["OTEL_EXPORTER_OTLP_PROTOCOL"] = "http/protobuf",
    };

    // The field numbers are those of opentelemetry/proto/trace/v1/trace.proto.
    public List<Span> Spans =>
    [
        .. from request in Bodies("traces")
           from resource in new Message(ByteString.CopyFrom(request)).All(1)
           let process = (string)Tags(resource.All(1).Single().All(1))["service.instance.id"]
           from scope in resource.All(2)
           from span in scope.All(2)
           select new Span(
               process,
               scope.All(1).Single().Bytes(1).ToStringUtf8(),
               span.Bytes(1).ToBase64(),
               span.Bytes(2).ToBase64(),
               span.Bytes(4).ToBase64(),
               span.Bytes(5).ToStringUtf8(),
               DateTime.UnixEpoch.AddTicks((long)span.Fields[7].Single() / 100),
               Tags(span.All(9))),
    ];

    public static async Task<OtlpSink> StartAsync()
    {
        var sink = new OtlpSink();
        await sink.app.StartAsync();
        return sink;
    }

    /// <param name="signal">traces, metrics or logs.</param>
    public IEnumerable<byte[]> Bodies(string signal) =>
        received.Where(request => request.Path == $"/v1/{signal}").Select(request => request.Body);

    public ValueTask DisposeAsync() => app.DisposeAsync();

    /// <summary>Text as a string, an integer as a long, a double as its bits.</summary>
    private static Dictionary<string, object> Tags(IEnumerable<Message> pairs) => pairs.ToDictionary(
        pair => pair.Bytes(1).ToStringUtf8(),
        pair => pair.All(2).Single().Fields.Single().Single() is var value && value is ByteString text ? text.ToStringUtf8() : value);

    /// <summary>A protobuf message read without its schema.</summary>
    private sealed class Message
    {
        public Message(ByteString bytes)
        {
            using var input = bytes.CreateCodedInput();
            var fields = new List<(int Number, object Value)>();
            while (input.ReadTag() is var tag and not 0)
            {
                fields.Add((WireFormat.GetTagFieldNumber(tag), WireFormat.GetTagWireType(tag) switch
                {
                    WireFormat.WireType.LengthDelimited => input.ReadBytes(),
                    WireFormat.WireType.Fixed64 => input.ReadSFixed64(),
                    WireFormat.WireType.Fixed32 => (long)input.ReadFixed32(),
                    _ => input.ReadInt64(),
                }));
            }
            Fields = fields.ToLookup(field => field.Number, field => field.Value);
        }

        public ILookup<int, object> Fields { get; }

        public IEnumerable<Message> All(int number) => Fields[number].Select(value => new Message((ByteString)value));

        public ByteString Bytes(int number) => (ByteString?)Fields[number].SingleOrDefault() ?? ByteString.Empty;
    }
}
