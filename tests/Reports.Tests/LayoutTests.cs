using MetaBridge.Reports.Drawing;

namespace MetaBridge.Reports.Tests;

public class LayoutTests
{
    [Theory]
    [InlineData(0.15, 30, "0.2 0.5 1 2 5 10 20")]
    [InlineData(0.75, 1.65, "0.8 1.0 1.2 1.4 1.6")]
    [InlineData(5e-5, 2e4, "0.0001 0.01 1 100 10000")]
    public void Ratios_get_round_ticks(double from, double to, string expected) => Assert.Equal(
        expected,
        string.Join(
            ' ',
            new Axis(new(Math.Log(from), Math.Log(to)), "", AxisKind.Logarithmic).Ticks(280, horizontal: true).Select(tick => tick.Label)));

    [Fact]
    public void A_logit_axis_has_proportions_that_stand_where_their_labels_say()
    {
        var random = new Random(6);
        for (var trial = 0; trial < 1000; trial++)
        {
            var span = Math.Pow(10, 4.5 * random.NextDouble() - 3);
            var centre = 20 * random.NextDouble() - 10;
            var axis = new Axis(new(centre - span / 2, centre + span / 2), "", AxisKind.Logit);
            var ticks = axis.Ticks(280, horizontal: trial % 2 == 0);

            Assert.True(ticks.Count >= 2, $"{axis} has {ticks.Count} ticks");
            foreach (var (value, label) in ticks)
            {
                Assert.InRange(axis.Fraction(value), -1e-6, 1 + 1e-6);
                Assert.Equal(value, Math.Log(Reading.Number(label) / (1 - Reading.Number(label))), 1e-6 * span);
            }
        }
    }

    [Fact]
    public void On_any_scale_an_axis_has_ticks_that_stand_where_their_labels_say()
    {
        var random = new Random(5);
        for (var trial = 0; trial < 2000; trial++)
        {
            var isLog = trial % 2 == 0;
            var span = Math.Pow(10, isLog ? 6.3 * random.NextDouble() - 4 : 40 * random.NextDouble() - 20);
            var min = isLog ? 20 * random.NextDouble() - 10 : span * Math.Pow(10, 5 * random.NextDouble()) * (random.NextDouble() - 0.5);
            var axis = new Axis(new(min, min + span), "", isLog ? AxisKind.Logarithmic : AxisKind.Linear);
            var ticks = axis.Ticks(280, horizontal: trial % 4 < 2);

            Assert.True(ticks.Count >= 2, $"{axis} has {ticks.Count} ticks");
            foreach (var (value, label) in ticks)
            {
                Assert.InRange(axis.Fraction(value), -1e-6, 1 + 1e-6);
                Assert.Equal(value, isLog ? Math.Log(Reading.Number(label)) : Reading.Number(label), 1e-6 * span);
            }
        }
    }

    [Theory]
    [InlineData("A multicentre, double-blind, placebo-controlled trial of a nasal spray")]
    [InlineData("小児片頭痛に対するトリプタン製剤の多施設共同無作為化二重盲検比較試験")]
    [InlineData("👩‍👩‍👧👩‍👩‍👧👩‍👩‍👧👩‍👩‍👧👩‍👩‍👧👩‍👩‍👧👩‍👩‍👧👩‍👩‍👧👩‍👩‍👧")]
    public void Wrapping_loses_nothing_and_splits_no_character(string label)
    {
        var lines = TextLayout.Wrap(label, Font.Body, 100);

        Assert.True(lines.Count > 1);
        Assert.Equal(label.Replace(" ", ""), string.Concat(lines).Replace(" ", ""));
        Assert.All(
            lines, line => Assert.True(TextLayout.Width(line, Font.Body) <= 100 && !char.IsLowSurrogate(line[0]) && line[0] != '\u200d'));
    }
}
