using System.Buffers.Text;
using System.Text;

namespace MetaBridge.Cli.Output;

/// <summary>Buffered UTF-8 that takes numbers without making strings of them. Lines end in \n everywhere.</summary>
internal sealed class Utf8Output(Stream stream)
{
    private const int LongestNumber = 32;

    private readonly byte[] buffer = new byte[1 << 16];
    private int length;

    public Utf8Output Write(ReadOnlySpan<byte> text)
    {
        if (text.Length > buffer.Length - length)
            Flush();
        if (text.Length > buffer.Length)
        {
            stream.Write(text);
            return this;
        }

        text.CopyTo(buffer.AsSpan(length));
        length += text.Length;
        return this;
    }

    public Utf8Output Write(string text) => Write(Encoding.UTF8.GetBytes(text));

    public void WriteLine(string text) => Write(text).Write("\n"u8);

    public Utf8Output Write(long number)
    {
        Utf8Formatter.TryFormat(number, Room(), out int written);
        length += written;
        return this;
    }

    /// <summary>The shortest digits that read back as the same finite number.</summary>
    public Utf8Output Write(double number)
    {
        Utf8Formatter.TryFormat(number, Room(), out int written);
        length += written;
        return this;
    }

    public void Flush()
    {
        stream.Write(buffer, 0, length);
        length = 0;
        stream.Flush();
    }

    private Span<byte> Room()
    {
        if (buffer.Length - length < LongestNumber)
            Flush();
        return buffer.AsSpan(length);
    }
}
