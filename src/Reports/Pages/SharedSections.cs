using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Reports.Pages;

/// <summary>The parts that all three reports have.</summary>
internal static class SharedSections
{
    private const int MostWarningsOfAKind = 12;

    public static string Subject(AnalyzeRequest analysis, EffectScale scale) =>
        $"{scale.Title} from {Numbers.Count(analysis.TargetStudies.Count, "target study", "target studies")} and "
        + $"{Numbers.Count(analysis.SourceStudies.Count, "source study", "source studies")}, by Bayesian model averaging";

    public static void Warnings(this Page page, IEnumerable<Warning> warnings)
    {
        List<string> items = [];
        foreach (var kind in warnings.Distinct().GroupBy(warning => warning.Code))
        {
            items.AddRange(kind.Take(MostWarningsOfAKind).Select(warning => UserText.Clean(warning.Message)));
            if (kind.Count() > MostWarningsOfAKind)
                items.Add($"There are {Numbers.Count(kind.Count())} warnings of this kind; the first {MostWarningsOfAKind} are shown.");
        }
        if (items.Count > 0)
            page.Notice(items.Count == 1 ? "Warning" : "Warnings", items);
    }

    public static void Method(this Page page, Settings settings, EffectScale scale, string? weights = null)
    {
        page.Heading("Method and settings");
        page.Paragraph(
            $"Each study’s estimate of the {scale.AnalysisName} is taken as normal, with known standard error, about that study’s true",
            "effect. Within a population the true effects are normal about a mean effect, with standard deviation τ (the heterogeneity).",
            "Source and target share both parameters under model M1, the mean effect under M2, τ under M3, and neither under M4.",
            "The target’s mean effect is averaged over the models by their posterior probabilities, using numerical integration",
            "(Röver, Wandel and Friede, “Model averaging for robust extrapolation in evidence synthesis”, Statistics in Medicine).",
            "Whether borrowing is clinically justified is not something that these calculations can show.");
        var hasEvents = settings.Measure.Describe().RawForm is Study.DataOneofCase.Counts or Study.DataOneofCase.Rates;
        page.Facts(
        [
            ("Analysis scale", Prose.Capitalised(scale.AnalysisName)),
            ("Prior model probabilities", weights ?? Prose.Of(settings.Prior.ModelWeights)),
            ("Vague prior of a mean effect", Prose.Capitalised(Prose.Of(settings.Prior.Effect))),
            ("Prior of τ", Prose.Capitalised(Prose.Of(settings.Prior.Heterogeneity))),
            ("Estimate and interval", $"Posterior median; {Prose.Of(settings.Interval, scale)}"),
            ("Success rule", settings.Success is { } rule ? Prose.Capitalised(Prose.Of(rule, scale)) : "None"),
            ("Studies with no events", !hasEvents ? null : settings.DropDoubleZero ? "Left out" : "Kept, with 0.5 added to the counts"),
        ]);
    }

    /// <summary>The settings of a request whose defaults are filled in.</summary>
    public static Settings SettingsOf(Measure measure, Prior prior, Interval interval, SuccessRule? success, bool dropDoubleZero) =>
        new() { Measure = measure, Prior = prior, Interval = interval, Success = success, DropDoubleZero = dropDoubleZero };
}
