using MetaBridge.V1;

namespace MetaBridge.Wording;

/// <summary>Says in words what a result is about, with the request's own names where it has them.</summary>
public static class Estimands
{
    public static bool IsPopulationMean(Estimand estimand) => estimand is Estimand.Unspecified or Estimand.PopulationMean;

    /// <summary>Completes "the estimate of ...".</summary>
    /// <param name="trial">The last target study's label, if it is known.</param>
    public static string Subject(Estimand estimand, Measure measure, Description? names, string? trial = null) => estimand switch
    {
        Estimand.Trial => $"the true {measure.FullName()} in {Named(trial, "the trial ", "the last target trial")}",
        Estimand.Contrast => $"the {measure.Under(estimand).FullName()} of {Named(names?.Treatment, "", "the treatment arm")} against "
            + $"{Named(names?.Control, "", "its control arm")}, with borrowing for the control arm only",
        _ => $"{Mean(measure)} in {Target(names)}",
    };

    public static string Subject(AnalyzeResponse result) => Subject(
        result.Settings.Estimand,
        result.Settings.Measure,
        result.Settings.Description,
        result.TargetStudies.LastOrDefault(study => !study.Dropped)?.Label);

    public static string Subject(AnalyzeRequest request) =>
        Subject(request.Estimand, request.Measure, request.Description, request.TargetStudies.LastOrDefault()?.Label);

    public static string Subject(SimulationRequest request) => request.Estimand == Estimand.Trial
        ? $"the true {request.Measure.FullName()} in the last simulated trial"
        : Subject(request.Estimand, request.Measure, request.Description);

    /// <summary>The estimand in two or three words, for a label.</summary>
    public static string Label(Estimand estimand) => estimand switch
    {
        Estimand.Trial => "Trial’s own effect",
        Estimand.Contrast => "Contrast",
        _ => "Population mean",
    };

    /// <summary>A population's μ: "the mean odds ratio".</summary>
    public static string Mean(Measure measure) => $"the {(measure == Measure.Mean ? "overall" : "mean")} {measure.FullName()}";

    public static string Source(Description? names) => Named(names?.Source, "the population ", "the source population");

    public static string Target(Description? names) => Named(names?.Target, "the population ", "the target population");

    /// <summary>What was measured and which arms are compared, as far as the request names them. Null if it names neither.</summary>
    public static string? Comparison(Measure measure, Description? names)
    {
        var endpoint = Named(names?.Endpoint, "the endpoint is ", "");
        var hasArms = !measure.IsSingleArm() && !string.IsNullOrWhiteSpace(names?.Treatment + names?.Control);
        var arms = hasArms
            ? $"the {measure.FullName()} compares {Named(names?.Treatment, "", "treatment")} with {Named(names?.Control, "", "control")}"
            : "";
        var sentence = string.Join(", and ", new[] { endpoint, arms }.Where(part => part.Length > 0));
        return sentence.Length > 0 ? $"{Prose.Capitalised(sentence)}." : null;
    }

    private static string Named(string? name, string before, string otherwise) =>
        string.IsNullOrWhiteSpace(name) ? otherwise : before + UserText.Quoted(name);
}
