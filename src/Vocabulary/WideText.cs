using System.Text;

namespace MetaBridge;

/// <summary>Recognises UTF-16 and UTF-32, which Windows tools write, by a byte-order mark or by the zeros in ASCII characters.</summary>
public static class WideText
{
    /// <summary>Null for UTF-8 and for code pages.</summary>
    public static (Encoding Encoding, string Name)? EncodingOf(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, "UTF-32"),
        [0xFF, 0xFE, ..] or [not 0, 0, _, 0, ..] => (Encoding.Unicode, "UTF-16"),
        [0xFE, 0xFF, ..] or [0, not 0, 0, _, ..] => (Encoding.BigEndianUnicode, "UTF-16"),
        _ => null,
    };
}
