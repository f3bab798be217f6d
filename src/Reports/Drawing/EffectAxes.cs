using MetaBridge.Wording;

namespace MetaBridge.Reports.Drawing;

/// <summary>Axes of effects, which are logarithmic for ratios.</summary>
internal static class EffectAxes
{
    public static Axis Axis(this EffectScale scale, Extent extent, string? title = null) =>
        scale.IsRatio ? new(extent, $"{title ?? scale.Title} (log scale)", AxisKind.Logarithmic) : new(extent, title ?? scale.Title);
}
