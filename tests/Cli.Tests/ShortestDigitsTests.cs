using System.Globalization;
using System.Text;
using MetaBridge.App;

namespace MetaBridge.Cli.Tests;

public class ShortestDigitsTests
{
    [Fact]
    public void Every_kind_of_number_is_written_as_the_runtime_writes_it()
    {
        var random = new Random(1);
        IEnumerable<double> Kinds(int i) =>
        [
            Math.Pow(10, 22 * random.NextDouble() - 6),
            Math.Round(random.NextDouble(), i % 16) * Math.Pow(10, i % 19 - 4),
            // Few binary digits, among which are the numbers halfway between two candidates.
            Math.ScaleB(random.Next(1 << 20), random.Next(-40, 35)),
            BitConverter.Int64BitsToDouble(random.NextInt64()),
        ];
        var edges = Enumerable.Range(-20, 80).SelectMany(power => new[] { Math.Pow(2, power), Math.Pow(10, power) })
            .SelectMany(edge => new[] { edge, Math.BitDecrement(edge), Math.BitIncrement(edge) });
        var text = new byte[ShortestDigits.MostBytes];

        foreach (double size in Enumerable.Range(0, 100_000).SelectMany(Kinds).Concat(edges).Append(0).Where(double.IsFinite))
        {
            foreach (double number in new[] { size, -size })
            {
                string written = Encoding.UTF8.GetString(text, 0, ShortestDigits.Write(number, (byte)'E', text));
                Assert.Equal(number.ToString(CultureInfo.InvariantCulture), written);
            }
        }
    }
}
