using MetaBridge.V1;

namespace MetaBridge.Wording;

/// <summary>Says in words what a result is about, with the request's own names where it has them.</summary>
public static class Estimands
{
    /// <summary>Completes "the estimate of ...".</summary>
    /// <param name="trial">The last target study's label, if it is known.</param>
    public static string Subject(Estimand estimand, Measure measure, Description? names, string? trial = null) => estimand switch
    {
        Estimand.Trial => $"the true {measure.FullName()} in {Named(trial, "the trial ", "the last target trial")}",
        Estimand.Contrast => $"the {measure.Under(estimand).FullName()} of {Named(names?.Treatment, "", "the treatment arm")} against "
            + $"{Named(names?.Control, "", "its control arm")}, with borrowing for the control arm only",
        _ => $"the {(measure == Measure.Mean ? "overall" : "mean")} {measure.FullName()} in "
            + Named(names?.Target, "the population ", "the target population"),
    };

    public static string Subject(AnalyzeResponse result) => Subject(
        result.Settings.Estimand,
        result.Settings.Measure,
        result.Settings.Description,
        result.TargetStudies.LastOrDefault(study => !study.Dropped)?.Label);

    public static string Subject(AnalyzeRequest request) =>
        Subject(request.Estimand, request.Measure, request.Description, request.TargetStudies.LastOrDefault()?.Label);

    private static string Named(string? name, string before, string otherwise) =>
        string.IsNullOrWhiteSpace(name) ? otherwise : before + UserText.Quoted(name);
}
