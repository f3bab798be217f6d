using System.Buffers;
using System.Buffers.Text;
using System.Runtime.CompilerServices;
using System.Text;

namespace MetaBridge.App;

/// <summary>Buffered UTF-8 that takes numbers without making strings of them. Lines end in \n everywhere.</summary>
public sealed class Utf8Output(Stream stream) : IBufferWriter<byte>
{
    private const int LongestNumber = 32;

    private byte[] buffer = new byte[1 << 16];
    private int length;

    // Inlined, the copy of a literal becomes a few moves.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Utf8Output Write(ReadOnlySpan<byte> text)
    {
        if (text.Length > buffer.Length - length)
            return WriteAfterFlush(text);
        text.CopyTo(buffer.AsSpan(length));
        length += text.Length;
        return this;
    }

    public Utf8Output Write(string text)
    {
        if (!Encoding.UTF8.TryGetBytes(text, buffer.AsSpan(length), out int written))
            return WriteAfterFlush(Encoding.UTF8.GetBytes(text));
        length += written;
        return this;
    }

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

    public Span<byte> GetSpan(int sizeHint = 0)
    {
        MakeRoom(sizeHint);
        return buffer.AsSpan(length);
    }

    public Memory<byte> GetMemory(int sizeHint = 0)
    {
        MakeRoom(sizeHint);
        return buffer.AsMemory(length);
    }

    public void Advance(int count) => length += count;

    private Utf8Output WriteAfterFlush(ReadOnlySpan<byte> text)
    {
        Flush();
        if (text.Length <= buffer.Length)
            return Write(text);
        stream.Write(text);
        return this;
    }

    private void MakeRoom(int sizeHint)
    {
        if (buffer.Length - length < Math.Max(1, sizeHint))
            Flush();
        if (buffer.Length < sizeHint)
            buffer = new byte[sizeHint];
    }
}
