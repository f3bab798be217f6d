using MetaBridge.Reports.Pages;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Reports.Simulations;

/// <summary>A simulation in plain words, from its extremes over every cell. It needs at least one cell.</summary>
internal sealed class SimulationConclusion(SimulationDigest simulation, EffectScale scale)
{
    private SimulationRequest Request => simulation.Request;

    private Outcomes Overall => simulation.Overall;

    public string Headline =>
        $"In the cases simulated, the coverage of the {Prose.Level(Request.Interval)} credible interval "
        + $"{Span(Overall.Coverage, Characteristic.Coverage.Bare)}."
        + (Overall.Success[SuccessKind.TypeOneError].Highest is { } worst
            ? $" Their highest type I error is {Characteristic.Success.Bare(worst)}, under the weighting {Prose.Of(worst.ModelWeights)}."
            : "");

    public IEnumerable<string?> Meaning()
    {
        yield return "Each case is one truth and one weighting of the models, analysed in "
            + $"{Numbers.Count(Request.Replicates)} simulated data sets.";
        yield return "The number in brackets after a result is its Monte Carlo standard error, in the same unit.";
        yield return "Coverage is the share of intervals that hold the true target effect.";
        yield return "A credible interval need not reach its level at a fixed truth; it does on average when truth and data are drawn "
            + "from the analysis’s own prior and model.";
        if (Request.Scenarios.Any(scenario => scenario.Source.Observed is not null))
            yield return "Where the source is observed, it is held fixed, and every result is conditional on those studies.";
    }

    public IEnumerable<string?> Success()
    {
        if (Request.Success is not { } rule)
            yield break;
        var beyond = $"{(rule.Direction == Direction.Below ? "below" : "above")} {scale.Setting(rule.Threshold)}";
        yield return $"Success means {Prose.Of(rule, scale)}.";
        foreach (var (kind, extremes) in Overall.Success.Where(kind => kind.Value.Lowest is not null))
        {
            yield return kind switch
            {
                SuccessKind.TypeOneError =>
                    $"Where the true {scale.Name} is not {beyond}, its probability is the one-sided type I error, which",
                SuccessKind.Power => $"Where the true {scale.Name} is {beyond}, its probability is the power, which",
                _ => "Where the truth is drawn from a design prior, its probability is the assurance, which",
            } + $" {Span(extremes, Characteristic.Success.InWords)}.";
        }
        if (!simulation.HasThreshold)
        {
            yield return $"No case here has a true {scale.Name} of exactly {scale.Setting(rule.Threshold)}, where a false "
                + "success is usually likeliest, so this report does not show how high the type I error can be.";
        }
    }

    public Table Extremes()
    {
        var table = new Table(new("Extreme", IsText: true), new("Case", IsText: true), new("Value"));
        void Add(string name, SimulationCell? cell, Characteristic statistic)
        {
            if (cell is not null)
                table.Add(name, Describe(cell), statistic.InWords(cell));
        }
        Add("Highest type I error", Overall.Success[SuccessKind.TypeOneError].Highest, Characteristic.Success);
        Add("Highest power", Overall.Success[SuccessKind.Power].Highest, Characteristic.Success);
        Add("Highest assurance", Overall.Success[SuccessKind.Assurance].Highest, Characteristic.Success);
        Add("Lowest coverage", Overall.Coverage.Lowest, Characteristic.Coverage);
        Add("Largest bias", Overall.Bias.Highest, Characteristic.Bias);
        Add("Least mean width", Overall.Width.Lowest, Characteristic.Width);
        Add("Greatest mean width", Overall.Width.Highest, Characteristic.Width);
        return table;
    }

    private static string Span(Extremes<SimulationCell> extremes, Func<SimulationCell, string> show) =>
        ReferenceEquals(extremes.Lowest, extremes.Highest)
            ? $"is {show(extremes.Lowest!)}"
            : $"ranges from {show(extremes.Lowest!)} to {show(extremes.Highest!)}";

    private string Describe(SimulationCell cell) =>
        (Request.Scenarios.Count > 1 ? $"{UserText.Quoted(cell.Scenario)}, " : "")
        + (simulation.IsDrift ? $"true {scale.Name} {scale.Setting(cell.TargetEffect)}, " : "")
        + $"weighting {simulation.WeightingOf(cell) + 1} ({Prose.Of(cell.ModelWeights)})";
}
