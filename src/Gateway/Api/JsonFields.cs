using System.Text;
using System.Text.Unicode;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using MetaBridge.Workloads;

namespace MetaBridge.Gateway.Api;

/// <summary>Reads a JSON body as a file is read. Transcoding alone would drop unknown and repeated fields in silence.</summary>
internal static class JsonFields
{
    /// <summary>Keeps the answer to a body of nonsense small.</summary>
    private const int MostErrors = 1000;

    /// <summary>The request in a body, as plain proto3 JSON in UTF-8, which transcoding cannot read in another way.</summary>
    /// <exception cref="InvalidRequestException">With every field that is unknown, repeated or of the wrong type.</exception>
    public static MemoryStream Normalised(ReadOnlyMemory<byte> body, MessageDescriptor type)
    {
        var reader = new JsonMessageReader(AsUtf8(body)) { MostFaults = MostErrors };
        var message = reader.Read(type);
        if (reader.Faults.Count > 0)
            throw new InvalidRequestException([.. reader.Faults.Select(ErrorOf)]);

        var plain = new MemoryStream();
        using (var writer = new StreamWriter(plain, leaveOpen: true))
            JsonFormatter.Default.Format(message, writer);
        plain.Position = 0;
        return plain;
    }

    private static ReadOnlyMemory<byte> AsUtf8(ReadOnlyMemory<byte> body)
    {
        if (WideText.EncodingOf(body.Span) is var (encoding, _))
            body = Encoding.UTF8.GetBytes(encoding.GetString(body.Span));
        else if (!Utf8.IsValid(body.Span))
            throw new InvalidRequestException([new("body", "is not UTF-8 or UTF-16")]);
        return body.Span.StartsWith(Encoding.UTF8.Preamble) ? body[Encoding.UTF8.Preamble.Length..] : body;
    }

    private static FieldError ErrorOf(JsonFault fault) =>
        fault.Field.Length > 0 ? new(fault.Field, fault.Description) : new("body", $"{fault.Position}: {fault.Description}");
}
