using System.Text;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace MetaBridge.Cli.Output;

/// <summary>Messages as proto3 JSON.</summary>
internal static class JsonText
{
    private static readonly JsonFormatter WithZeros = new(
        JsonFormatter.Settings.Default.WithFormatDefaultValues(true).WithTypeRegistry(TypeRegistry.FromMessages(Google.Rpc.BadRequest.Descriptor)));

    /// <summary>A result on one line, with its zeros written out.</summary>
    public static string Of(IMessage message) => Compact(WithZeros.Format(message));

    public static string Of(string text)
    {
        using var json = new StringWriter();
        WithZeros.WriteValue(json, text);
        return Compact(json.ToString());
    }

    /// <summary>A request with only the fields that are set, as a person would write it.</summary>
    public static string OfRequest(IMessage request, bool indented) => indented
        ? new JsonFormatter(JsonFormatter.Settings.Default.WithIndentation()).Format(request)
        : Compact(JsonFormatter.Default.Format(request));

    /// <summary>Removes the spaces between tokens, and escapes the direction marks that the formatter leaves in strings.</summary>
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
            else if (c is >= '\u2066' and <= '\u2069')
                compact.Append("\\u206").Append((char)(c - '\u2060' + '0'));
            else if (inString || c != ' ')
                compact.Append(c);
        }

        return compact.ToString();
    }
}
