using System.Collections;
using System.Globalization;
using System.Text;
using System.Text.Json;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace MetaBridge.Tables;

/// <summary>
/// A request in proto3 JSON. Unlike protobuf's own parser, this one finds every bad field, with its line, and refuses a key
/// that is given twice. Comments and trailing commas are allowed.
/// </summary>
public sealed class JsonRequest : IRequestSource
{
    private readonly string file;
    private readonly int firstLine;
    private readonly byte[] json;
    private readonly List<Problem> problems = [];
    private readonly Dictionary<string, int> lineOfField = [];
    private readonly HashSet<string> unreadFields = [];
    private int line;
    private int countedTo;

    private JsonRequest(string file, int line, string text)
    {
        (this.file, firstLine) = (file, line);
        json = Encoding.UTF8.GetBytes(text);
    }

    public IReadOnlyList<Problem> Problems => problems;

    /// <summary>The line of the file on which the request starts.</summary>
    public int Line => firstLine;

    /// <summary>Where an error about the whole request points.</summary>
    public string Place => $"{file}, line {firstLine}";

    /// <summary>The file's one request.</summary>
    public static JsonRequest Whole(InputFile file) => new(file.Name, 1, file.Text);

    /// <summary>One request for each line that is not blank or a comment.</summary>
    public static IEnumerable<JsonRequest> Lines(InputFile file)
    {
        using var lines = new StringReader(file.Text);
        for (int number = 1; lines.ReadLine()?.TrimStart('\uFEFF') is { } text; number++)
        {
            if (text.TrimStart() is not ([] or ['/', '/', ..]))
                yield return new JsonRequest(file.Name, number, text);
        }
    }

    /// <summary>Reads every field that can be read, and lists the others in <see cref="Problems"/>.</summary>
    /// <exception cref="InputException">The text is not a JSON object.</exception>
    public T Parse<T>()
        where T : IMessage, new()
    {
        problems.Clear();
        lineOfField.Clear();
        unreadFields.Clear();
        (line, countedTo) = (firstLine, 0);
        var message = new T();
        var reader = new Utf8JsonReader(json, new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
        try
        {
            if (!reader.Read() || reader.TokenType != JsonTokenType.StartObject)
                throw new InputException(Place, "a request is one JSON object, in braces. Several go one a line.");
            ReadFields(ref reader, message, "");
            reader.Read();
            return message;
        }
        catch (JsonException e)
        {
            throw new InputException([.. problems, SyntaxProblem(e)]);
        }
        catch (InvalidOperationException)
        {
            throw new InputException($"{file}, line {LineAt(ref reader)}", "a \\u escape stands for half a character.");
        }
    }

    /// <summary>Whether the last <see cref="Parse{T}"/> met this field.</summary>
    public bool Has(string field) => lineOfField.ContainsKey(field);

    public Problem? Locate(string field, string description)
    {
        int? at = null;
        for (string path = field; path.Length > 0; path = path[..Math.Max(0, path.LastIndexOfAny(['.', '[']))])
        {
            if (unreadFields.Contains(path))
                return null;
            if (at is null && lineOfField.TryGetValue(path, out int found))
                at = found;
        }

        return unreadFields.Contains($"{field}.*") ? null : ProblemAt(at ?? firstLine, field, description);
    }

    private void ReadFields(ref Utf8JsonReader reader, IMessage message, string parent)
    {
        var fields = message.Descriptor.Fields.InDeclarationOrder();
        var seen = new HashSet<FieldDescriptor>();
        string prefix = parent.Length == 0 ? "" : parent + ".";
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            string key = reader.GetString()!;
            var field = fields.FirstOrDefault(f => f.JsonName == key || f.Name == key);
            string path = prefix + (field?.Name ?? key);
            lineOfField[path] = LineAt(ref reader);
            reader.Read();
            if (field is null)
            {
                var names = fields.Select(f => f.JsonName).ToList();
                string? meant = Words.Closest(key, names);
                if (meant is not null)
                    unreadFields.Add(prefix + fields[names.IndexOf(meant)].Name);
                Refuse(ref reader, path,
                    $"no such field. {(meant is null ? $"Those here are {Words.List(names)}." : $"Did you mean \"{meant}\"?")}");
            }
            else if (!seen.Add(field))
            {
                Refuse(ref reader, path, "given twice. Keep one.");
            }
            else if (reader.TokenType != JsonTokenType.Null)
            {
                ReadField(ref reader, message, field, path);
            }
            else if (field is { FieldType: FieldType.Double, HasPresence: false, IsRepeated: false })
            {
                // R writes a missing value as null, which proto3 would take for 0.
                Refuse(ref reader, path, "must be a number, not null.");
            }
        }
    }

    private void ReadField(ref Utf8JsonReader reader, IMessage message, FieldDescriptor field, string path)
    {
        if (field.RealContainingOneof?.Accessor.GetCaseFieldDescriptor(message) is { } rival)
        {
            Refuse(ref reader, path, $"cannot be given together with \"{rival.JsonName}\". Keep one.");
        }
        else if (!field.IsRepeated)
        {
            if (ReadValue(ref reader, field, path) is { } value)
                field.Accessor.SetValue(message, value);
        }
        else if (reader.TokenType != JsonTokenType.StartArray)
        {
            Refuse(ref reader, path, "must be a list, in square brackets.");
        }
        else
        {
            // A bad item leaves an empty one in its place, so that those after it keep their indices.
            var list = (IList)field.Accessor.GetValue(message);
            while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
            {
                string item = $"{path}[{list.Count}]";
                lineOfField[item] = LineAt(ref reader);
                list.Add(ReadValue(ref reader, field, item) ?? (field.FieldType == FieldType.Message ? Empty(field) : Scalar(field, "0")));
            }
        }
    }

    private object? ReadValue(ref Utf8JsonReader reader, FieldDescriptor field, string path)
    {
        if (field.FieldType == FieldType.Message && reader.TokenType == JsonTokenType.StartObject)
        {
            var message = Empty(field);
            ReadFields(ref reader, message, path);
            return message;
        }

        string text = reader.TokenType == JsonTokenType.String ? reader.GetString()! : Encoding.UTF8.GetString(reader.ValueSpan);
        object? value = (field.FieldType, reader.TokenType) switch
        {
            (FieldType.String, JsonTokenType.String) => text,
            (FieldType.Bool, JsonTokenType.True or JsonTokenType.False) => reader.GetBoolean(),
            (_, JsonTokenType.String or JsonTokenType.Number) => Scalar(field, text),
            _ => null,
        };
        if (value is null)
            Refuse(ref reader, path, Expectation(field, text));
        return value;
    }

    private static IMessage Empty(FieldDescriptor field) => field.MessageType.Parser.ParseFrom(ByteString.Empty);

    /// <summary>A number or an enum's value. Proto3 allows numbers in quotes, and 12.0 for 12.</summary>
    private static object? Scalar(FieldDescriptor field, string text)
    {
        var (style, culture) = (NumberStyles.Float, CultureInfo.InvariantCulture);
        return field.FieldType switch
        {
            FieldType.Double when double.TryParse(text, style, culture, out double number) => number,
            FieldType.Int32 when int.TryParse(text, style, culture, out int number) => number,
            FieldType.Int64 when long.TryParse(text, style, culture, out long number) => number,
            FieldType.UInt64 when ulong.TryParse(text, style, culture, out ulong number) => number,
            FieldType.Enum when field.EnumType.Values.FirstOrDefault(v => v.Name == text || $"{v.Number}" == text) is { } value
                => Enum.ToObject(field.EnumType.ClrType, value.Number),
            _ => null,
        };
    }

    private static string Expectation(FieldDescriptor field, string text)
    {
        if (field.FieldType == FieldType.Enum)
        {
            var names = field.EnumType.Values.Skip(1).Select(v => v.Name).ToList();
            string? meant = names.Find(name => name.EndsWith($"_{text}", StringComparison.OrdinalIgnoreCase)) ?? Words.Closest(text, names);
            return $"{Words.Quote(text)} is not one of {Words.List(names)}.{(meant is null ? "" : $" Did you mean \"{meant}\"?")}";
        }

        string expected = field.FieldType switch
        {
            FieldType.Message => "an object, in braces",
            FieldType.String => "text, in quotes",
            FieldType.Bool => "true or false, without quotes",
            FieldType.Double => "a number",
            FieldType.Int32 => "a whole number below 2^31",
            FieldType.Int64 => "a whole number below 2^63",
            _ => "a whole number from 0 to 2^64 - 1",
        };
        return $"must be {expected}, not {text switch { "{" => "an object", "[" => "a list", _ => Words.Quote(text) }}.";
    }

    private void Refuse(ref Utf8JsonReader reader, string path, string description)
    {
        problems.Add(ProblemAt(lineOfField[path], path, description));
        unreadFields.Add(path);

        // An error about the parent as a whole, such as "no weight is above 0", may only follow from this one.
        unreadFields.Add($"{path[..Math.Max(0, path.LastIndexOf('.'))]}.*");
        reader.Skip();
    }

    private Problem ProblemAt(int at, string field, string description) =>
        new(field.Length == 0 ? $"{file}, line {at}" : $"{file}, line {at}: {field}", description, at, field);

    private int LineAt(ref Utf8JsonReader reader)
    {
        int position = (int)reader.TokenStartIndex;
        line += json.AsSpan(countedTo..position).Count((byte)'\n');
        countedTo = position;
        return line;
    }

    private Problem SyntaxProblem(JsonException error)
    {
        int index = (int)error.LineNumber.GetValueOrDefault();
        var bytes = json.AsSpan();
        for (int skipped = 0; skipped < index; skipped++)
            bytes = bytes[(bytes.IndexOf((byte)'\n') + 1)..];
        int position = Math.Min((int)error.BytePositionInLine.GetValueOrDefault(), bytes.Length);
        string rest = Encoding.UTF8.GetString(bytes[position..]);
        string cause = string.IsNullOrWhiteSpace(rest)
            ? "it ends too soon. A closing brace, bracket or quote is missing."
            : $"cannot read on from {Words.Quote(rest.Split('\n')[0])}. Check the commas, quotes and brackets here and just before.";
        int at = firstLine + index;
        return new Problem($"{file}, line {at}, column {Encoding.UTF8.GetCharCount(bytes[..position]) + 1}", $"not valid JSON: {cause}",
            at);
    }
}
