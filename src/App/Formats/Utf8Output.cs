using System.Buffers;
using System.Buffers.Text;
using System.Text;

namespace MetaBridge.App;

/// <summary>Buffered UTF-8 that takes numbers without making strings of them. Lines end in \n everywhere.</summary>
public sealed class Utf8Output(Stream stream) : IBufferWriter<byte>
{
    private const int LongestNumber = 32;

    private byte[] buffer = new byte[1 << 16];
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
        Utf8Formatter.TryFormat(number, GetSpan(LongestNumber), out int written);
        length += written;
        return this;
    }

    /// <summary>The shortest digits that read back as the same finite number.</summary>
    public Utf8Output Write(double number)
    {
        int written = ShortestDigits.Write(number, GetSpan(ShortestDigits.MostBytes));
        length += written;
        return this;
    }

    public void Flush()
    {
        stream.Write(buffer, 0, length);
        length = 0;
        stream.Flush();
    }

    public Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;

    public Memory<byte> GetMemory(int sizeHint = 0)
    {
        if (buffer.Length - length < Math.Max(1, sizeHint))
            Flush();
        if (buffer.Length < sizeHint)
            buffer = new byte[sizeHint];
        return buffer.AsMemory(length);
    }

    public void Advance(int count) => length += count;
}
