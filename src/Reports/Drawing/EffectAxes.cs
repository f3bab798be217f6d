using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Reports.Drawing;

/// <summary>Axes of effects. They are linear in the analysis scale, and labelled with ratios, rates or proportions.</summary>
internal static class EffectAxes
{
    public static Axis Axis(this EffectScale scale, Extent extent, string? title = null) => scale.Transform switch
    {
        AnalysisScale.Log => new(extent, $"{title ?? scale.Title} (log scale)", AxisKind.Logarithmic),
        AnalysisScale.Logit => new(extent, $"{title ?? scale.Title} (logit scale)", AxisKind.Logit),
        _ => new(extent, title ?? scale.Title),
    };

    /// <summary>A forest plot whose axis holds the core values, with no effect marked and its two sides named where there is one.</summary>
    public static ForestPlot Forest(
        this EffectScale scale, string title, IReadOnlyList<ForestRow> rows, IEnumerable<double> core, Settings settings) =>
        new(title, rows, scale.Axis(ForestPlot.ExtentOf(rows, core, scale.NullValue)))
        {
            NoEffect = scale.NullValue,
            Sides = scale.HasNull ? Sides(settings) : null,
        };

    /// <summary>Only a success rule whose parts all point one way tells which side is of benefit.</summary>
    private static (string Below, string Above)? Sides(Settings settings)
    {
        var treatment = UserText.Name(settings.Description?.Treatment);
        var favoursTreatment = $"Favours {treatment ?? "treatment"}";
        var favoursControl = $"Favours {UserText.Name(settings.Description?.Control) ?? "control"}";
        var benefit = settings.Success is { } rule && rule.Also.All(part => part.Direction == rule.Direction) ? rule.Direction : default;
        return benefit switch
        {
            Direction.Above => (favoursControl, favoursTreatment),
            Direction.Below => (favoursTreatment, favoursControl),
            _ when treatment is null && settings.Measure == Measure.Generic => null,
            _ => ($"Lower with {treatment ?? "treatment"}", $"Higher with {treatment ?? "treatment"}"),
        };
    }
}
