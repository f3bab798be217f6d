using MetaBridge.Reports.Analyses;
using MetaBridge.Reports.Pages;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Reports.Priors;

/// <summary>The report of a prior derived from the source alone.</summary>
internal static class PriorPage
{
    public static Page Write(AnalyzeRequest request, DerivePriorResponse result)
    {
        var scale = PriorSections.ScaleOf(result);
        var page = new Page(
            "Meta-analytic-predictive prior",
            $"{scale.Title} from {Numbers.Count(result.SourceStudies.Count, "study", "studies")}"
            + SharedSections.Exactly(request.Likelihood))
        {
            Names = request.Description,
            Subject = PriorSections.SubjectOf(result.Settings),
        };
        var sections = new PriorSections(page, request, result);
        page.Heading("Conclusion");
        page.Lead(sections.Headline);
        page.Paragraph(
            Estimands.Comparison(result.Settings.Measure, request.Description),
            $"{Prose.Capitalised(Estimands.Mean(result.Settings.Measure))} over studies is estimated at",
            $"{scale.Estimate(result.MeanEffect)}.",
            result.Settings.Prior.Heterogeneity.Fixed is { Value: 0 }
                ? "With τ fixed at 0, the prior is the same: it allows for no difference between studies."
                : "The prior is wider, because a new study’s true effect differs from that mean by the heterogeneity.");
        page.Warnings(result.Warnings);
        page.Heading("The prior as a mixture");
        sections.Mixture();
        page.Heading("Effective sample size");
        page.Paragraph(SampleSizeText.Of(request, result));
        page.Heading("Studies and estimates");
        sections.Forest();
        sections.Summaries();
        page.Heading("Method and settings");
        new MethodSection(page, result.Settings).WriteForPrior();
        page.Heading("Reproducing this report");
        page.Provenance(result.EngineVersion, result.NumericalError, "metabridge prior request.json --report report.html");
        page.Request(request, result.Settings);
        return page;
    }
}
