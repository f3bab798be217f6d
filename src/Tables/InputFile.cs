using System.Text;
using System.Text.Unicode;

namespace MetaBridge.Tables;

/// <summary>What a file holds.</summary>
public enum InputKind
{
    DelimitedText,
    Workbook,
    Json,
    JsonLines,
}

/// <summary>A user's file, decoded and told apart by its content. The one place where bytes become text.</summary>
public sealed class InputFile
{
    /// <param name="encoding">The name or number of the text's code page, where the user gives it.</param>
    public InputFile(string name, byte[] bytes, FileLimits limits, string? encoding = null)
    {
        Name = name;
        Bytes = bytes;
        Limits = limits;
        StatedEncoding = encoding;
        if (bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..])
        {
            Kind = InputKind.Workbook;
            return;
        }

        ForeignFormats.Refuse(name, bytes);
        (Text, EncodingName) = encoding is null ? Decode(bytes) : DecodeAs(encoding);
        Text = Text.TrimStart('\uFEFF').Replace("\r\n", "\n").Replace('\r', '\n');
        if (string.IsNullOrWhiteSpace(Text))
            throw new InputException(name, "the file is empty.");
        Kind = KindOf(Path.GetExtension(name).ToLowerInvariant(), Text);
    }

    public string Name { get; }

    public InputKind Kind { get; }

    /// <summary>Whether the file marks no encoding and is not UTF-8, so that Windows-1252 was assumed.</summary>
    private bool IsLegacyText => IsNotUnicode && !DeclaresCodePage;

    private bool IsNotUnicode => StatedEncoding is null && EncodingName.EndsWith("1252", StringComparison.Ordinal);

    public byte[] Bytes { get; }

    internal string? StatedEncoding { get; }

    internal bool IsXml => Text.AsSpan().TrimStart() is var start
        && (start.StartsWith("<?xml") || start.StartsWith("<COCHRANE_REVIEW")
            || start.StartsWith("<!DOCTYPE", StringComparison.OrdinalIgnoreCase));

    /// <summary>Whether it is XML that is not Unicode, and names its code page. An editor may leave a declaration that is untrue.</summary>
    internal bool DeclaresCodePage => IsNotUnicode && IsXml && Text[..Math.Max(0, Text.IndexOf('>'))] is var declaration
        && declaration.Contains("encoding", StringComparison.Ordinal) && !declaration.Contains("UTF", StringComparison.OrdinalIgnoreCase);

    internal FileLimits Limits { get; }

    /// <summary>The content, with every line ending in \n. Empty for a workbook.</summary>
    internal string Text { get; } = "";

    internal string EncodingName { get; } = "";

    /// <exception cref="InputException">The file cannot be opened, is empty or is too large.</exception>
    public static InputFile Open(string path, FileLimits limits, string? encoding = null)
    {
        try
        {
            // A spreadsheet program may have the file open.
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            return Read(path, stream, limits, encoding);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(path, Directory.Exists(path) ? "this is a folder, not a file."
                : File.Exists(path) ? $"cannot be read: {e.Message}"
                : "no such file.");
        }
    }

    /// <exception cref="InputException">The stream is empty or too long.</exception>
    public static InputFile Read(string name, Stream stream, FileLimits limits, string? encoding = null) =>
        new(name, ReadAtMost(stream, limits.Bytes) ?? throw limits.TooLarge(name), limits, encoding);

    /// <summary>A stream's bytes; null if there are too many.</summary>
    internal static byte[]? ReadAtMost(Stream stream, long most)
    {
        // A file says how long it is, which spares copies. It is only a hint: a file can grow, and a device gives 0.
        long expected = stream is FileStream { CanSeek: true } ? Math.Min(stream.Length, Math.Min(most, Array.MaxLength)) : 0;
        using var content = new MemoryStream((int)expected);
        var buffer = new byte[1 << 16];
        for (int read; (read = stream.Read(buffer, 0, buffer.Length)) > 0;)
        {
            if (content.Length + read > most)
                return null;
            content.Write(buffer, 0, read);
        }

        return content.Length == content.Capacity ? content.GetBuffer() : content.ToArray();
    }

    /// <summary>Warns if the encoding had to be assumed. Only letters depend on it, never numbers.</summary>
    public void WarnOfEncoding(IReadingLog log)
    {
        if (!IsLegacyText)
            return;
        log.Warn(new(Name, $"it is not valid UTF-8, and was read as {EncodingName}.")
        {
            Remedy = new(TableSetting.Encoding, "If names look wrong, save it as UTF-8, or name its code page") { Pattern = "NAME" },
        });
    }

    /// <summary>A byte-order mark is surer than the user's word, and comes first.</summary>
    private (string Text, string Encoding) DecodeAs(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            string number = name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name;
            var encoding = int.TryParse(number, out int page) && page > 0
                ? Encoding.GetEncoding(page, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)
                : Encoding.GetEncoding(name.Equals("utf8", StringComparison.OrdinalIgnoreCase) ? "utf-8" : name,
                    EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
            return Bytes is [0xEF, 0xBB, 0xBF, ..] or [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..]
                ? Decode(Bytes) : (encoding.GetString(Bytes), name);
        }
        catch (Exception e) when (e is ArgumentException or NotSupportedException)
        {
            throw new InputException([Problem.About(TableSetting.Encoding, name, e is DecoderFallbackException
                ? $"{Name} is not in this encoding."
                : "no such encoding. Give a name like gbk, shift_jis, big5, euc-kr or windows-1251, or a code page's number.")]);
        }
    }

    private static InputKind KindOf(string extension, string text)
    {
        if (extension is ".jsonl" or ".ndjson")
            return InputKind.JsonLines;
        var content = text.AsSpan().Trim();
        if (extension != ".json" && content[0] != '{')
            return InputKind.DelimitedText;
        int end = content.IndexOf('\n');
        bool oneALine = end > 0 && content[..end].TrimEnd() is ['{', .., '}'] && content[end..].TrimStart()[0] == '{';
        return oneALine ? InputKind.JsonLines : InputKind.Json;
    }

    private static (string Text, string Encoding) Decode(byte[] bytes) =>
        WideText.EncodingOf(bytes) is var (wide, name) ? (wide.GetString(bytes), name)
        : Utf8.IsValid(bytes) ? (Encoding.UTF8.GetString(bytes), "UTF-8")
        : DecodeLegacy(bytes);

    /// <summary>Reads as Windows-1252 each byte that is not UTF-8, which also serves a file pasted together from both.</summary>
    private static (string Text, string Encoding) DecodeLegacy(ReadOnlySpan<byte> bytes)
    {
        var windows = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
        var text = new char[bytes.Length];
        int length = 0;
        bool mixed = false;
        while (true)
        {
            Utf8.ToUtf16(bytes, text.AsSpan(length), out int read, out int written, replaceInvalidSequences: false);
            length += written;
            mixed |= read != written;
            if (read == bytes.Length)
                return (new string(text, 0, length), mixed ? "a mix of UTF-8 and Windows-1252" : "Windows-1252");
            length += windows.GetChars(bytes.Slice(read, 1), text.AsSpan(length));
            bytes = bytes[(read + 1)..];
        }
    }
}
