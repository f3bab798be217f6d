using MetaBridge.Reports.Drawing;
using MetaBridge.Reports.Pages;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Reports.Analyses;

/// <summary>The report of every population in turn, each borrowing from the rest.</summary>
internal sealed class EachTargetPage
{
    private readonly List<Population> populations;
    private readonly Settings settings;
    private readonly EffectScale scale;
    private readonly Page page;

    public EachTargetPage(IReadOnlyList<(AnalyzeRequest Request, AnalyzeResponse Response)> analyses)
    {
        populations =
        [
            .. analyses.Select((analysis, i) => new Population(
                UserText.Name(analysis.Request.Description?.Target) ?? $"Population {i + 1}", analysis.Request, analysis.Response)),
        ];
        settings = analyses[0].Response.Settings;
        scale = EffectScale.Of(analyses.Select(analysis => analysis.Response).MinBy(result => result.Effect.Upper - result.Effect.Lower)!);
        page = new("Borrowing between populations", $"{scale.Title} in {populations.Count} populations, each borrowing from the rest")
        {
            Names = settings.Description is { } names ? new(names) { Source = "", Target = "" } : null,
            Subject = settings.Estimand == Estimand.Trial
                ? $"the true {scale.Name} in the last trial of each population"
                : $"{Estimands.Mean(settings.Measure)} in each population",
        };
    }

    private string Level => Prose.Level(settings.Interval);

    public Page Write()
    {
        Conclusion();
        page.Warnings(
            from population in populations
            from warning in population.Result.Warnings
            group $"“{population.Name}”" by warning into targets
            let scope = targets.Count() == populations.Count ? "" : $"With {Prose.List([.. targets], "or")} as the target: "
            select new Warning(targets.Key) { Message = scope + targets.Key.Message });

        page.Heading("Before and after borrowing");
        page.Add(
            "subgroups",
            Forest(),
            "Each population from its own studies alone (model M4), and with the other populations as its source (the model average): "
            + $"posterior medians and {Level} credible intervals (CrI). An arrow marks an interval that runs past the axis.");
        page.Add(
            Borrowing(),
            "How far each population agrees with the rest. The Bayes factor is for complete pooling (M1) against no borrowing (M4).");

        page.Heading("Studies");
        var studies = new StudyRows(
            populations.ConvertAll(each => StudyGroup.Target(each.Request, each.Result.TargetStudies) with { Heading = each.Name }),
            settings,
            scale);
        page.Add(studies.ToTable(), studies.TableCaption);

        page.Method(settings, scale);
        page.Heading("Reproducing this report");
        page.Provenance(
            populations[0].Result.EngineVersion,
            populations.Max(population => population.Result.NumericalError),
            "metabridge analyze request.json");
        page.Paragraph($"It has “{populations[0].Name}” as the target. The others differ only in which studies are the target.");
        page.Request(populations[0].Request, settings);
        return page;
    }

    private void Conclusion()
    {
        var changed = populations.FindAll(each => Prose.SideOf(each.Alone) != Prose.SideOf(each.Result.Effect));
        var narrowed = populations.Count(each => each.WidthRatio < 1);
        string Share(int count) => $"{Prose.Share(count, populations.Count)} of the {populations.Count} populations";

        page.Heading("Conclusion");
        if (settings.Success is not null)
        {
            var met = populations.Where(each => each.Result.Success.Met).Select(each => $"“{each.Name}”").ToList();
            page.Lead($"With borrowing, the success rule is met in {Share(met.Count)}{(met.Count > 0 ? $": {Prose.List(met)}" : "")}.");
        }
        page.Lead(
            $"Borrowing narrows the {Level} credible interval in {Share(narrowed)}"
            + (scale.HasNull ? $", and changes where it lies against {scale.Null} (no effect) in {Share(changed.Count)}." : "."));
        if (scale.HasNull && changed.Count > 0)
        {
            page.Bullets(changed.Select(each =>
                $"For “{each.Name}” the interval {Prose.Of(Prose.SideOf(each.Alone), scale)} alone, at {scale.Estimate(each.Alone)}, "
                + $"and {Prose.Of(Prose.SideOf(each.Result.Effect), scale)} with borrowing, at {scale.Estimate(each.Result.Effect)}."));
        }
        page.Paragraph(
            Estimands.Comparison(settings.Measure, settings.Description),
            settings.Success is { } rule ? $"Success means {Prose.Of(rule, scale)}." : null,
            "Each population is the target once, with all the others as one source. The analyses share their studies, so their results are",
            "not independent, and nothing is adjusted for their number.");
    }

    private ForestPlot Forest()
    {
        List<ForestRow> rows = [ForestRow.Heading("Population", ["Studies"], $"Median [{Level} CrI]")];
        foreach (var each in populations)
        {
            var result = each.Result;
            string[] Count(IEnumerable<StudyResult> studies) => [Numbers.Count(studies.Count(study => !study.Dropped))];
            var own = Count(result.TargetStudies);
            var all = Count(result.TargetStudies.Concat(result.SourceStudies));
            rows.Add(new(each.Name, []) { IsStressed = true });
            rows.Add(StudyRows.Posterior(scale, "alone", each.Alone, Glyph.Disc, Palette.Grey, own) with { Indent = 14 });
            rows.Add(StudyRows.Posterior(scale, "with borrowing", result.Effect, Glyph.Diamond, Palette.Blue, all) with { Indent = 14 });
        }
        var core = populations.SelectMany(each => new[] { each.Result.Effect.Lower, each.Result.Effect.Upper });
        return scale.Forest("Each population before and after borrowing", rows, core, settings);
    }

    private Table Borrowing()
    {
        var pooling = new ColumnGroup("Probability of M1");
        var table = new Table(
            new("Population", IsText: true), new("Prior", Group: pooling), new("Posterior", Group: pooling), new("Bayes factor"),
            new("Width against alone"), new("Tipping points", IsText: true));
        foreach (var each in populations)
        {
            var m1 = each.Result.Models[0];
            var tips = new AnalysisConclusion(each.Result, scale).TippingPoints().Take(1);
            table.Add(
                each.Name,
                Numbers.ModelProbability(m1.PriorProbability, m1.PriorProbability),
                Numbers.ModelProbability(m1.PosteriorProbability, m1.PriorProbability),
                Numbers.Exp(m1.LogBayesFactor),
                $"{Numbers.Apart(100 * each.WidthRatio, 0, 100)}%",
                tips.Select(tip => Prose.Capitalised($"{tip.Subject} {tip.Stretches}")).FirstOrDefault("Nothing can tip"));
        }
        return table;
    }

    private sealed record Population(string Name, AnalyzeRequest Request, AnalyzeResponse Result)
    {
        public Summary Alone => Result.Models[3].Effect;

        /// <summary>The interval's width with borrowing over that without, on the analysis scale.</summary>
        public double WidthRatio => (Result.Effect.Upper - Result.Effect.Lower) / (Alone.Upper - Alone.Lower);
    }
}
