using System.Text.Json;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using MetaBridge.Workloads;

namespace MetaBridge.Gateway.Api;

/// <summary>
/// Finds every field of a JSON body that is unknown, repeated or of the wrong type. Transcoding would drop some in silence.
/// </summary>
internal sealed class JsonFields
{
    /// <summary>Keeps the answer to a body of nonsense small.</summary>
    private const int MostErrors = 1000;

    private readonly List<FieldError> errors = [];

    public static List<FieldError> Check(ReadOnlyMemory<byte> json, MessageDescriptor type)
    {
        try
        {
            using var document = JsonDocument.Parse(json);
            var fields = new JsonFields();
            fields.CheckMessage(document.RootElement, type, "");
            return fields.errors;
        }
        catch (JsonException error)
        {
            return [new("body", $"is not JSON from line {error.LineNumber + 1}, column {error.BytePositionInLine + 1}")];
        }
        catch (InvalidOperationException)
        {
            return [new("body", "is not UTF-8")];
        }
    }

    private static bool IsParsed(JsonElement value, FieldDescriptor field) => (field.FieldType, value.ValueKind) switch
    {
        (FieldType.Double, JsonValueKind.Number) => value.TryGetDouble(out var number) && double.IsFinite(number),
        (FieldType.Int32, JsonValueKind.Number) when value.TryGetInt32(out _) => true,
        (FieldType.String, JsonValueKind.String) => value.GetString() is not null,
        (FieldType.Enum, JsonValueKind.String) => field.EnumType.FindValueByName(value.GetString()) is not null,
        _ => IsParsedByProtobuf(value, field),
    };

    private static bool IsParsedByProtobuf(JsonElement value, FieldDescriptor field)
    {
        try
        {
            var text = field.IsRepeated ? $"[{value.GetRawText()}]" : value.GetRawText();
            JsonParser.Default.Parse($$"""{"{{field.Name}}": {{text}}}""", field.ContainingType);
            return true;
        }
        catch (Exception error) when (error is InvalidProtocolBufferException or InvalidJsonException)
        {
            return false;
        }
    }

    private static string Expected(FieldDescriptor field) => field.FieldType switch
    {
        FieldType.Double => "a number",
        FieldType.String => "text",
        FieldType.Bool => "true or false",
        FieldType.Enum => $"one of {string.Join(", ", field.EnumType.Values.Skip(1).Select(value => value.Name))}",
        _ => "a whole number within its range",
    };

    private void CheckMessage(JsonElement message, MessageDescriptor type, string path)
    {
        if (message.ValueKind != JsonValueKind.Object)
        {
            Add(path.Length == 0 ? "body" : path, "must be an object");
            return;
        }
        var seen = new Dictionary<DescriptorBase, FieldDescriptor>();
        foreach (var property in message.EnumerateObject().TakeWhile(_ => errors.Count < MostErrors))
        {
            var known = type.Fields.InDeclarationOrder();
            var field = known.FirstOrDefault(candidate => property.NameEquals(candidate.JsonName) || property.NameEquals(candidate.Name));
            var place = $"{path}{(path.Length == 0 ? "" : ".")}{field?.Name ?? property.Name}";
            if (field is null)
                Add(place, $"is not a field; there are {string.Join(", ", known.Select(candidate => candidate.JsonName))}");
            else if (property.Value.ValueKind == JsonValueKind.Null)
                CheckNull(field, place);
            else if (((DescriptorBase?)field.RealContainingOneof ?? field) is var slot && !seen.TryAdd(slot, field))
                Add(place, seen[slot] == field ? "is given twice" : $"cannot be given together with {seen[slot].Name}");
            else if (field.IsRepeated)
                CheckList(property.Value, field, place);
            else
                CheckValue(property.Value, field, place);
        }
    }

    /// <summary>A null is a field left out. It is also how R and pandas write a missing value, which must not be read as 0.</summary>
    private void CheckNull(FieldDescriptor field, string path)
    {
        if (field is { HasPresence: false, IsRepeated: false, FieldType: FieldType.Double or FieldType.Int32 or FieldType.Int64 })
            Add(path, $"must be {Expected(field)}, not null");
    }

    private void CheckList(JsonElement list, FieldDescriptor field, string path)
    {
        if (list.ValueKind != JsonValueKind.Array)
        {
            Add(path, "must be a list");
            return;
        }
        foreach (var (index, item) in list.EnumerateArray().Index().TakeWhile(_ => errors.Count < MostErrors))
            CheckValue(item, field, $"{path}[{index}]");
    }

    private void CheckValue(JsonElement value, FieldDescriptor field, string path)
    {
        if (field.FieldType == FieldType.Message)
            CheckMessage(value, field.MessageType, path);
        else if (!IsParsed(value, field))
            Add(path, $"must be {Expected(field)}");
    }

    private void Add(string field, string description) => errors.Add(new FieldError(field, description));
}
