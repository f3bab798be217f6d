using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace MetaBridge.Gateway.Intake;

/// <summary>
/// The memory that a request will take until it is answered, judged without parsing it. Its length alone says little, since two bytes
/// can ask for a whole study, so its messages are counted too.
/// </summary>
internal static class RequestSize
{
    /// <summary>Text is held as it came, twice as UTF-16, and again in the answer.</summary>
    private const long PerByte = 8;

    /// <summary>A message is held as parsed, as checked, in the engine's form and in the answer.</summary>
    private const long PerMessage = 512;

    /// <summary>A table has a study in as few as 8 bytes, and may be compressed.</summary>
    private const long PerByteOfOtherBody = 32;

    /// <summary>Protobuf's own parser goes no deeper.</summary>
    private const int MostDepth = 100;

    /// <summary>A brace in a string counts too, which errs on the safe side and holds in UTF-16 as well.</summary>
    public static long OfJson(ArraySegment<byte> body) => body.Count * PerByte + body.AsSpan().Count((byte)'{') * PerMessage;

    public static long OfProtobuf(ArraySegment<byte> message, MessageDescriptor type) =>
        message.Count * PerByte + CountMessages(message, type, depth: 0) * PerMessage;

    /// <summary>For a route outside the contract, whose body may be anything.</summary>
    public static long OfOther(ArraySegment<byte> body) => body.Count * PerByteOfOtherBody;

    /// <summary>Counts up to the first malformed field, where the parser will stop as well.</summary>
    private static long CountMessages(ReadOnlySpan<byte> rest, MessageDescriptor type, int depth)
    {
        long messages = 0;
        while (depth < MostDepth && TryReadVarint(ref rest, out var tag))
        {
            var wireType = WireFormat.GetTagWireType((uint)tag);
            ulong length = wireType switch { WireFormat.WireType.Fixed64 => 8, WireFormat.WireType.Fixed32 => 4, _ => 0 };
            if (wireType == WireFormat.WireType.Varint && !TryReadVarint(ref rest, out _))
                break;
            if (wireType == WireFormat.WireType.LengthDelimited && !TryReadVarint(ref rest, out length))
                break;
            // A message that is cut short is still parsed as far as it goes.
            var value = rest[..(int)Math.Min(length, (ulong)rest.Length)];
            rest = rest[value.Length..];
            var field = type.FindFieldByNumber(WireFormat.GetTagFieldNumber((uint)tag));
            // The parser keeps a field that it does not know, in an object of its own.
            if (field is null)
                messages++;
            else if (field.FieldType == FieldType.Message)
                messages += 1 + CountMessages(value, field.MessageType, depth + 1);
        }
        return messages;
    }

    private static bool TryReadVarint(ref ReadOnlySpan<byte> bytes, out ulong value)
    {
        value = 0;
        for (var i = 0; i < Math.Min(bytes.Length, 10); i++)
        {
            value |= (ulong)(bytes[i] & 0x7F) << (7 * i);
            if (bytes[i] >= 0x80)
                continue;
            bytes = bytes[(i + 1)..];
            return true;
        }
        return false;
    }
}
