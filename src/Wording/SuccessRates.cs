using MetaBridge.V1;

namespace MetaBridge.Wording;

/// <summary>
/// What a simulation with a success rule was run to learn: the type I error, claimed only where the true effect is the rule's
/// threshold, and the power. It hears each cell once.
/// </summary>
public sealed class SuccessRates(SimulationRequest request)
{
    /// <summary>A range that passes through the threshold may miss it by a rounding error of this share of its width.</summary>
    private const double Rounding = 1e-12;

    private readonly EffectScale scale = new(request.Measure, 0);
    private readonly Span atThreshold = new(), beyond = new(), drawn = new();

    public IEnumerable<string> Sentences()
    {
        string threshold = $"a true {scale.Name} of {scale.Setting(request.Success.Threshold)}";
        yield return atThreshold.Highest is { } worst
            ? $"The type I error, at {threshold}, {atThreshold}{(atThreshold.Varies ? $", and is highest in {Case(worst)}" : "")}."
            : $"The type I error was not computed: no case has {threshold}, the rule’s threshold.";
        if (beyond.Highest is not null)
            yield return $"The power, in the cases beyond the threshold, {beyond}.";
        if (drawn.Highest is not null)
            yield return $"The assurance, where the truth is drawn from a prior, {drawn}.";
    }

    public void Add(SimulationCell cell)
    {
        var rule = request.Success;
        double benefit = (cell.TargetEffect - rule.Threshold) * (rule.Direction == Direction.Below ? -1 : 1);
        double near = request.TargetEffects is { } range ? Rounding * Math.Abs(range.To - range.From) : 0;
        (!cell.HasTargetEffect ? drawn : Math.Abs(benefit) <= near ? atThreshold : benefit > 0 ? beyond : null)?.Add(cell);
    }

    private static string Case(SimulationCell cell) =>
        $"{UserText.Quoted(cell.Scenario)} under the weighting {Prose.Of(cell.ModelWeights)}";

    private sealed class Span
    {
        private SimulationCell? lowest;

        public SimulationCell? Highest { get; private set; }

        public bool Varies => !ReferenceEquals(lowest, Highest);

        public void Add(SimulationCell cell)
        {
            if (lowest is null || cell.Success.Value < lowest.Success.Value)
                lowest = cell;
            if (Highest is null || cell.Success.Value > Highest.Success.Value)
                Highest = cell;
        }

        public override string ToString() => Varies ? $"runs from {Percent(lowest!)} to {Percent(Highest!)}" : $"is {Percent(Highest!)}";

        private static string Percent(SimulationCell cell) => $"{Numbers.Apart(100 * cell.Success.Value, 1, 0, 100)}%";
    }
}
