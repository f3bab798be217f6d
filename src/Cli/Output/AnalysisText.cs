using MetaBridge.App;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Cli.Output;

/// <summary>An analysis for a reader, with the most important first.</summary>
internal sealed class AnalysisText(Utf8Output output) : AnalysisWriter
{
    private bool started;

    public override void Write(AnalyzeResponse response, int? line)
    {
        if (line is not null)
            Paragraph($"== Line {line} ==");
        var measure = response.Settings.Measure;
        Paragraph(Headline(response, measure));
        Paragraph(ModelTable(response, measure));
        Paragraph(Priors(response.Settings.Prior, measure));
        Paragraph(Summaries(response, measure));
        Paragraph(Conclusions(response, measure));
    }

    public override void WriteError(Exception failure, int line) =>
        Paragraph($"== Line {line} ==\n\nNo result: {UserText.Printable(Refusals.StatusOf(failure).Message)}");

    private void Paragraph(string text)
    {
        output.WriteLine(started ? $"\n{text}" : text);
        started = true;
    }

    private static string Headline(AnalyzeResponse response, Measure measure) =>
        $"Target effect: {Named(response.Effect, measure)}\n"
        + $"Posterior median and {Figures.Of(response.Settings.Interval)}, from {Used(response.TargetStudies)} target and "
        + $"{Used(response.SourceStudies)} source studies. {Figures.Event(measure, Direction.Above, 0)}: "
        + $"{Figures.Probability(response.Effect.ProbabilityAboveNull)}.";

    private static string ModelTable(AnalyzeResponse response, Measure measure)
    {
        var table = new TextTable("lrrrl")
            .Add("Model", "Prior", "Posterior", "Bayes factor vs M4", $"{measure.ShortName()} under this model");
        foreach (int i in Models.All)
        {
            var model = response.Models[i];
            string Probability(double p) => Numbers.ModelProbability(p, model.PriorProbability);
            table.Add(Models.Name(i), Probability(model.PriorProbability), Probability(model.PosteriorProbability),
                Figures.BayesFactor(model.LogBayesFactor), Figures.Estimate(model.Effect, measure));
        }

        double log = response.Models[0].LogBayesFactor;
        return table.Add($"Bayes factor {Figures.BayesFactor(Math.Abs(log))} for {(log >= 0 ? "M1 against M4" : "M4 against M1")}.")
            .ToString();
    }

    private static string Priors(Prior prior, Measure measure) => new TextTable("ll")
        .Add($"Priors, on the {Figures.AnalysisScale(measure)} scale")
        .Add("  Effect", $"{PriorText.Of(prior.Effect)} ({PriorText.ParametersOf(prior.Effect)})")
        .Add("  Heterogeneity", $"{PriorText.Of(prior.Heterogeneity)} ({PriorText.ParametersOf(prior.Heterogeneity)})")
        .ToString();

    private static string Summaries(AnalyzeResponse response, Measure measure)
    {
        var table = new TextTable("ll")
            .Add("Source studies alone", Named(response.SourceEffect, measure))
            .Add("Prior for the target, given the source", Named(response.PriorEffect, measure))
            .Add("Prediction for a new target study", Named(response.Prediction, measure))
            .Add("Heterogeneity in the target", $"tau {Figures.Estimate(response.Heterogeneity)}");
        var studies = new TextTable("lrl").Add("Target study", "Observed", "Shrinkage estimate");
        foreach (var study in response.TargetStudies)
        {
            if (study.Dropped)
                studies.Add(study.Label, "left out");
            else
                studies.Add(study.Label, Figures.Like(study.Shrinkage, measure, study.Value), Named(study.Shrinkage, measure));
        }

        return $"{table}\n\n{studies}";
    }

    private static string Conclusions(AnalyzeResponse response, Measure measure)
    {
        var table = new TextTable("ll");
        if (response.Success is { } success)
        {
            table.Add("Success", $"{(success.Met ? "met" : "not met")}: the rule is {Figures.Of(response.Settings.Success, measure)}, "
                + $"and the probability is {Figures.Probability(success.Probability, response.Settings.Success.Probability)}");
        }

        string heading = "Tipping points";
        foreach (var point in response.TippingPoints)
        {
            string conclusion = point.Criterion == Criterion.Success
                ? "success is met"
                : $"the interval excludes {Figures.Effect(0, measure)}";
            table.Add(heading, $"{conclusion} {(point.HoldsAbove ? "above" : "below")} p(M1) = {Distinctly(point, response)}");
            heading = "";
        }

        if (response.TippingPoints.Count == 0)
            table.Add(heading, "none: no p(M1) from 0 to 1 changes the conclusion");
        return table.Add("Effective sample size", response.EffectiveSampleSize is { } size
            ? $"the prior is worth {Numbers.Fixed(size.Elir, 1)} target patients by ELIR, "
                + $"{Numbers.Fixed(size.Moment, 1)} by moments (unit SD {Figures.Brief(size.UnitSd)})"
            : "unknown without the target studies' sizes; give --unit-sd").ToString();
    }

    /// <summary>With three decimals, or as many as tell a tipping point from 0, from 1 and from its conclusion's other ones.</summary>
    private static string Distinctly(TippingPoint point, AnalyzeResponse response)
    {
        var others = response.TippingPoints.Where(other => other.Criterion == point.Criterion).Select(other => other.PoolingProbability);
        return Figures.Plain(Numbers.Apart(point.PoolingProbability, 3, [0, 1, .. others]));
    }

    private static string Named(Summary summary, Measure measure) =>
        measure == Measure.Generic ? Figures.Estimate(summary) : $"{measure.ShortName()} {Figures.Estimate(summary, measure)}";

    private static int Used(IEnumerable<StudyResult> studies)
    {
        int used = 0;
        foreach (var study in studies)
            used += study.Dropped ? 0 : 1;
        return used;
    }
}
