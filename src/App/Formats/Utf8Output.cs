using System.Buffers.Text;
using System.Runtime.CompilerServices;
using System.Text;

namespace MetaBridge.App;

/// <summary>Buffered UTF-8 that takes numbers without making strings of them. Lines end in \n everywhere.</summary>
public sealed class Utf8Output(Stream stream)
{
    private const int LongestNumber = 32;

    private readonly byte[] buffer = new byte[1 << 16];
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
        Utf8Formatter.TryFormat(number, RoomFor(LongestNumber), out int written);
        length += written;
        return this;
    }

    /// <summary>The shortest digits that read back as the same finite number.</summary>
    /// <param name="exponent">The letter before an exponent.</param>
    public Utf8Output Write(double number, byte exponent = (byte)'E')
    {
        int written = ShortestDigits.Write(number, exponent, RoomFor(ShortestDigits.MostBytes));
        length += written;
        return this;
    }

    public void Flush()
    {
        stream.Write(buffer, 0, length);
        length = 0;
        stream.Flush();
    }

    private Utf8Output WriteAfterFlush(ReadOnlySpan<byte> text)
    {
        Flush();
        if (text.Length <= buffer.Length)
            return Write(text);
        stream.Write(text);
        return this;
    }

    private Span<byte> RoomFor(int bytes)
    {
        if (buffer.Length - length < bytes)
            Flush();
        return buffer.AsSpan(length);
    }
}
