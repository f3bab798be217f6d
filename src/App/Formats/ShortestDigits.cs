using System.Buffers.Binary;
using System.Buffers.Text;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace MetaBridge.App;

/// <summary>
/// A finite number in the fewest digits that read back as it: the runtime's own text, but sooner. Formatting is the dearest
/// part of writing a grid. The method is Giulietti's Schubfach, for the ordinary sizes at which 128 bits hold its products exactly.
/// </summary>
public static class ShortestDigits
{
    /// <summary>The room that writing a number needs, which is more than its text.</summary>
    public const int MostBytes = 48;

    // Below the first the runtime writes an exponent. From the second on, it does so again.
    private const double Smallest = 1e-4, Largest = 1e15;

    // Numbers of those sizes have 16 or 17 digits, of which at most 15 come before the point and 21 after it.
    private const int MostDigits = 17, MostDecimals = 21, WholeRoom = 16;
    private const int Figures = 24;
    private const uint EightDigits = 100_000_000;
    private const ulong AsciiZeros = 0x30303030_30303030;

    private const int FractionBits = 52, ExponentBias = 1023;
    private const double Log10Of2 = 0.3010299956639812, Log10OfThreeQuarters = -0.12493873660829995;

    private static readonly ulong[] PowersOfFive = MakePowersOfFive();

    /// <param name="exponent">The letter before an exponent.</param>
    /// <returns>The bytes written.</returns>
    public static int Write(double number, byte exponent, Span<byte> text)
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
        text[..written].Replace((byte)'E', exponent);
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
        decimals = (int)Math.Ceiling(shift * Log10Of2 - (fraction == 0 ? Log10OfThreeQuarters : 0));
        ulong lowest = Scaled(4 * mantissa - (fraction == 0 ? 1UL : 2), decimals, shift);
        ulong highest = Scaled(4 * mantissa + 2, decimals, shift);
        ulong middle = Scaled(4 * mantissa, decimals, shift);

        // At most one of them ends in 0, and it is then the shortest. Otherwise the nearest is taken.
        ulong below = middle / 4;
        ulong ten = highest / 4 / 10 * 10;
        bool roundsUp = (lowest > 4 * below) | ((middle > 4 * below + 2) & (4 * (below + 1) <= highest));
        ulong nearest = below + (roundsUp ? 1UL : 0);
        digits = lowest <= 4 * ten ? ten : nearest;
        return middle != 4 * below + 2;
    }

    /// <summary>
    /// value 10^decimals / 2^shift, whose last bit is set if anything was lost, so it compares with even numbers as the exact one does.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Scaled(ulong value, int decimals, int shift)
    {
        ulong high = Math.BigMul(value, PowersOfFive[decimals], out ulong low);
        // From 1 to 46.
        int halvings = shift - decimals;
        return (high << (64 - halvings)) | (low >> halvings) | (low << (64 - halvings) == 0 ? 0UL : 1);
    }

    /// <summary>It copies more than it needs, since a copy of fixed length is a move or two, with no branch to mispredict.</summary>
    private static int WriteDecimal(ulong digits, int decimals, Span<byte> text)
    {
        var (upper, lowest) = Math.DivRem(digits, EightDigits);
        var (first, second) = Math.DivRem(upper, EightDigits);
        ulong middle = EightFigures(second), last = EightFigures(lowest);
        Span<byte> figures = stackalloc byte[2 * Figures];
        BinaryPrimitives.WriteUInt64LittleEndian(figures, AsciiZeros | (first << 56));
        BinaryPrimitives.WriteUInt64LittleEndian(figures[8..], AsciiZeros | middle);
        BinaryPrimitives.WriteUInt64LittleEndian(figures[16..], AsciiZeros | last);

        int point = Figures - decimals;
        int start = Math.Min(point - 1, Figures - MostDigits + (first == 0 ? 1 : 0));
        int trailingZeros = (last != 0 ? BitOperations.LeadingZeroCount(last) : 64 + BitOperations.LeadingZeroCount(middle)) / 8;
        int whole = point - start;
        figures.Slice(start, WholeRoom).CopyTo(text);
        text[whole] = (byte)'.';
        figures.Slice(point, Figures).CopyTo(text[(whole + 1)..]);
        return decimals > trailingZeros ? whole + 1 + decimals - trailingZeros : whole;
    }

    /// <summary>
    /// A number below 10^8 as a figure in each byte, the first in the lowest. It is cut into fours, pairs and single figures, all parts
    /// at once: x / 100 is (5243 x) >> 19 below 10^4, and x / 10 is (103 x) >> 10 below 100.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong EightFigures(ulong number)
    {
        ulong fours = (number / 10_000) | ((number % 10_000) << 32);
        ulong hundreds = ((fours * 5243) >> 19) & 0x0000007F_0000007F;
        ulong pairs = hundreds | ((fours - 100 * hundreds) << 16);
        ulong tens = ((pairs * 103) >> 10) & 0x000F_000F_000F_000F;
        return tens | ((pairs - 10 * tens) << 8);
    }

    private static ulong[] MakePowersOfFive()
    {
        var powers = new ulong[MostDecimals + 1];
        for (int i = 0; i < powers.Length; i++)
            powers[i] = i == 0 ? 1 : 5 * powers[i - 1];
        return powers;
    }
}
