using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Reports.Analyses;

/// <summary>What a prior is worth, with how that was counted.</summary>
internal static class SampleSizeText
{
    public static IEnumerable<string?> Of(AnalyzeRequest request, AnalyzeResponse result)
    {
        if (SampleSizes.OfTrial(result) is not { } size)
            return [Missing(result.Warnings, "target")];
        var prior = result.Settings.Estimand switch
        {
            Estimand.Trial => "The prior of the trial’s effect, given all other studies and averaged over the models, is worth",
            Estimand.Contrast => "The prior of the control arm, given all other studies and averaged over the models, is worth",
            _ => "To one new trial in the target population, the prior that the source gives, averaged over the models, is worth",
        };
        return
        [
            $"{prior} {SampleSizes.Worth(result)}",
            .. Counting(request, result.Settings, size, "target"),
            "These describe the prior before that trial’s data; how much is borrowed in the end depends on how well the data agree.",
        ];
    }

    public static IEnumerable<string?> Of(AnalyzeRequest request, DerivePriorResponse result) => result.EffectiveSampleSize is { } size
        ? [$"To a new trial this prior is worth {SampleSizes.Worth(result)}", .. Counting(request, result.Settings, size, "source")]
        : [Missing(result.Warnings, "source")];

    private static string Missing(IEnumerable<Warning> warnings, string side) =>
        warnings.Any(warning => warning.Code == WarningCode.NoSampleSize)
            ? "Not computed: under this prior, the integral that defines it does not converge."
            : $"Not computed: the {side} studies do not all give their numbers of patients, and the request gives no unit SD.";

    private static IEnumerable<string> Counting(AnalyzeRequest request, Settings settings, EffectiveSampleSize size, string side)
    {
        yield return $"by the expected local information ratio (ELIR), and {SampleSizes.Count(size.Moment)} by its variance (the moment "
            + "method). ELIR responds to a sharp peak and the variance to vague tails, so the two can be far apart.";
        if (size.UnitSd == 0)
        {
            yield return settings.Measure == Measure.Rate
                ? "One unit of time carries the information of a Poisson count at each rate."
                : "One patient carries the information of a binary outcome at each proportion.";
            yield break;
        }
        var origin = request.HasUnitSd
            ? "as the request sets"
            : $"as the {side} studies imply{(settings.Measure.IsSingleArm() ? "" : ", counting the patients of both arms")}";
        var scale = Prose.ScaleName(new(settings.Measure, 0)) is { } name ? $" on the {name} scale" : "";
        yield return $"One patient counts as a standard error of {Numbers.Brief(size.UnitSd, 4)}{scale}, {origin}.";
    }
}
