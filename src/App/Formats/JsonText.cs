using System.Text;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace MetaBridge.App;

/// <summary>Messages as proto3 JSON.</summary>
public static class JsonText
{
    private static readonly JsonFormatter WithZeros = new(
        JsonFormatter.Settings.Default.WithFormatDefaultValues(true)
            .WithTypeRegistry(TypeRegistry.FromMessages(Google.Rpc.BadRequest.Descriptor)));

    /// <summary>A result on one line, with its zeros written out.</summary>
    public static string Of(IMessage message) => Compact(WithZeros.Format(message));

    public static string Of(string text) => OfValue(text);

    /// <summary>A request with only the fields that are set, as a person would write it.</summary>
    public static string OfRequest(IMessage request, bool indented) => indented
        ? Escaped(new JsonFormatter(JsonFormatter.Settings.Default.WithIndentation()).Format(request))
        : Compact(JsonFormatter.Default.Format(request));

    /// <summary>The value of a field.</summary>
    internal static string OfValue(object value)
    {
        using var json = new StringWriter();
        WithZeros.WriteValue(json, value);
        return Compact(json.ToString());
    }

    /// <summary>Removes the spaces between tokens.</summary>
    private static string Compact(string json)
    {
        var compact = new StringBuilder(json.Length);
        bool inString = false;
        for (int i = 0; i < json.Length; i++)
        {
            char c = json[i];
            inString ^= c == '"';
            if (c == '\\')
                compact.Append(c).Append(json[++i]);
            else if (inString || c != ' ')
                compact.Append(c);
        }

        return Escaped(compact.ToString());
    }

    /// <summary>Escapes the marks of writing direction that the formatter lets through, which would reorder a terminal's line.</summary>
    private static string Escaped(string json)
    {
        const char first = '\u2066', last = '\u2069';
        for (char mark = first; mark <= last && json.AsSpan().ContainsAnyInRange(first, last); mark++)
            json = json.Replace($"{mark}", $"\\u{(int)mark:x4}");
        return json;
    }
}
