using System.Buffers.Text;

namespace MetaBridge.App;

/// <summary>
/// A finite number in the fewest digits that read back as it: the runtime's own text, but sooner. Formatting is the dearest
/// part of writing a grid. The method is Giulietti's Schubfach, for the ordinary sizes at which 128 bits hold its products exactly.
/// </summary>
public static class ShortestDigits
{
    /// <summary>The room that a number may need.</summary>
    public const int MostBytes = 32;

    // Below the first the runtime writes an exponent. From the second on, it does so again.
    private const double Smallest = 1e-4, Largest = 1e15;

    private const int FractionBits = 52, ExponentBias = 1023;
    private const double Log10Of2 = 0.3010299956639812;

    private static readonly UInt128[] PowersOfTen = MakePowersOfTen(22);

    /// <returns>The bytes written.</returns>
    public static int Write(double number, Span<byte> text)
    {
        if (BitConverter.DoubleToInt64Bits(number) == 0)
        {
            text[0] = (byte)'0';
            return 1;
        }
        if (Math.Abs(number) is >= Smallest and < Largest && TryFind(Math.Abs(number), out ulong digits, out int decimals))
        {
            text[0] = (byte)'-';
            int sign = number < 0 ? 1 : 0;
            return sign + WriteDecimal(digits, decimals, text[sign..]);
        }
        Utf8Formatter.TryFormat(number, text, out int written);
        return written;
    }

    /// <summary>Finds digits / 10^decimals. It declines the rare number that is halfway between two candidates.</summary>
    private static bool TryFind(double number, out ulong digits, out int decimals)
    {
        // The number is mantissa / 2^shift. The gap to the double below it is half as wide at a power of 2.
        ulong bits = BitConverter.DoubleToUInt64Bits(number);
        ulong fraction = bits & ((1UL << FractionBits) - 1);
        ulong mantissa = fraction | (1UL << FractionBits);
        int shift = ExponentBias + FractionBits - (int)(bits >> FractionBits);

        // With this many decimals, from one to ten candidates read back as the number. All that follows is in quarters of the last.
        decimals = (int)Math.Ceiling(shift * Log10Of2 - (fraction == 0 ? Math.Log10(0.75) : 0));
        UInt128 scale = PowersOfTen[decimals];
        UInt128 scaled = scale * (4 * mantissa);
        ulong lowest = RoundToOdd(scaled - (fraction == 0 ? scale : scale << 1), shift);
        ulong highest = RoundToOdd(scaled + (scale << 1), shift);
        ulong middle = RoundToOdd(scaled, shift);

        // At most one of them ends in 0, and it is then the shortest. Otherwise the nearest is taken.
        ulong below = middle / 4;
        ulong ten = below / 10 * 10;
        digits = lowest <= 4 * ten ? ten
            : 4 * (ten + 10) <= highest ? ten + 10
            : lowest > 4 * below || (middle > 4 * below + 2 && 4 * (below + 1) <= highest) ? below + 1
            : below;
        return middle != 4 * below + 2;
    }

    /// <summary>A quotient whose last bit is set if anything was lost, so it compares with even numbers as the exact one does.</summary>
    private static ulong RoundToOdd(UInt128 value, int shift) => (ulong)(value >> shift) | (value << (128 - shift) == 0 ? 0UL : 1);

    private static int WriteDecimal(ulong digits, int decimals, Span<byte> text)
    {
        Span<byte> figures = stackalloc byte[MostBytes];
        Utf8Formatter.TryFormat(digits, figures, out int length);
        int whole = length - decimals;
        while (length > whole && figures[length - 1] == '0')
            length--;
        if (whole <= 0)
        {
            "0.0000"u8.CopyTo(text);
            figures[..length].CopyTo(text[(2 - whole)..]);
            return 2 - whole + length;
        }
        figures[..whole].CopyTo(text);
        if (length == whole)
            return whole;
        text[whole] = (byte)'.';
        figures[whole..length].CopyTo(text[(whole + 1)..]);
        return length + 1;
    }

    private static UInt128[] MakePowersOfTen(int count)
    {
        var powers = new UInt128[count];
        for (int i = 0; i < count; i++)
            powers[i] = i == 0 ? 1 : 10 * powers[i - 1];
        return powers;
    }
}
