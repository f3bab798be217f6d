using MetaBridge.App;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Cli.Output;

/// <summary>A simulation for a reader: its operating characteristics, and then its mean model probabilities.</summary>
internal sealed class SimulationText(Utf8Output output) : CellWriter
{
    private const int MostShown = 1000;

    private readonly List<SimulationCell> shown = [];
    private SimulationRequest request = new();
    private SuccessRates? rates;
    private int cells, total;
    private bool started;

    public override void Begin(Job job)
    {
        request = job.Simulation;
        cells = 0;
        total = job.Progress.TotalCells;
        rates = request.Success is null ? null : new(request);
        shown.Clear();
    }

    public override void Finish()
    {
        if (cells == 0)
            return;
        output.Write(started ? "\n" : "")
            .WriteLine($"{Headline()}{Introduction()}\n\n{Characteristics()}\n\nMean posterior probabilities\n\n{Probabilities()}");
        if (cells > shown.Count)
            output.WriteLine($"\nThese are the first {shown.Count:N0} of {cells:N0} cells; --csv or --json gives all.");
        started = true;
    }

    protected override void Write(SimulationCell cell)
    {
        rates?.Add(cell);
        if (cells++ < MostShown)
            shown.Add(cell);
    }

    /// <summary>A simulation that stopped short has none, since its worst case may be missing.</summary>
    private string Headline()
    {
        string heading = Figures.Heading(request.Description) is { } names ? $"{names}\n\n" : "";
        return rates is null || cells < total
            ? heading
            : $"{heading}{string.Join('\n', rates.Sentences().Select(Figures.Plain).Select(UserText.Printable))}\n\n";
    }

    private string Introduction() =>
        $"Simulation with seed {request.Seed} and {request.Replicates:N0} replicates a scenario. "
        + "Monte Carlo standard errors are in brackets.\n"
        + UserText.Printable(Figures.Plain($"The estimand is {Estimands.Subject(request)}."))
        + $"\nPosterior median and {Figures.Of(request.Interval)}{SettingsText.IfExact(request.Likelihood)}; "
        + $"effect {PriorText.Of(request.Prior.Effect)}; heterogeneity {PriorText.Of(request.Prior.Heterogeneity)}.\n"
        + (request.SourcePrior is null ? "" : $"The source is the prior {PriorText.Of(request.SourcePrior)}.\n")
        + $"Width, bias and mean squared error are on the {Figures.AnalysisScale(request.Measure)} scale."
        + (request.Success is null ? "" : $" Success is {Figures.Of(request.Success, request.Measure)}.");

    private TextTable Characteristics()
    {
        string[] success = request.Success is null ? [] : ["Success %"];
        bool hasNull = !request.Measure.IsSingleArm();
        string[] excludes = hasNull ? [$"Excludes {Figures.Effect(0, request.Measure)} %"] : [];
        return Table(["Coverage %", "Width", "Bias", "MSE", .. excludes, .. success], cell =>
        {
            double width = cell.MeanWidth.Value;
            string[] excluding = hasNull ? [Percent(cell.ExcludesNull)] : [];
            string[] met = cell.Success is null ? [] : [Percent(cell.Success)];
            return
            [
                Percent(cell.Coverage), Mean(cell.MeanWidth, width), Mean(cell.Bias, width),
                Mean(cell.MeanSquaredError, width * width / 16), .. excluding, .. met,
            ];
        });
    }

    private TextTable Probabilities() => Table(["M1 %", "M2 %", "M3 %", "M4 %"], cell => [.. cell.PosteriorProbabilities.Select(Percent)]);

    /// <summary>The cells under a heading for each scenario and true effect.</summary>
    private TextTable Table(string[] headings, Func<SimulationCell, string[]> values)
    {
        var table = new TextTable("l").Add(["  Prior of M1 to M4", .. headings]);
        var order = CellOrder.Of(request);
        string? previous = null;
        foreach (var cell in shown)
        {
            string scenario = cell.HasTargetEffect
                ? $"{cell.Scenario}, true {request.Measure.ShortName()} {Figures.Effect(cell.TargetEffect, request.Measure)}"
                : cell.Scenario;
            if (scenario != previous || order.Position(cell.Index, CellOrder.Weighting) == 0)
                table.Add(previous = scenario);
            table.Add([$"  {PriorText.Of(cell.ModelWeights)}", .. values(cell)]);
        }

        return table;
    }

    private static string Percent(Statistic share) => $"{100 * share.Value:0.00} ({100 * share.StandardError:0.00})";

    /// <summary>With decimals that suit the size of such values, and more if the error would otherwise vanish.</summary>
    private static string Mean(Statistic mean, double size)
    {
        double scale = mean.StandardError > 0 ? Math.Clamp(10 * mean.StandardError, size / 1000, size) : size;
        return $"{Figures.Within(mean.Value, scale)} ({Figures.Within(mean.StandardError, scale)})";
    }
}
