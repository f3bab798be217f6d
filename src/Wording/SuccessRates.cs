using MetaBridge.V1;

namespace MetaBridge.Wording;

/// <summary>What the probability of success is called, which depends on the truth.</summary>
public enum SuccessKind
{
    /// <summary>The true effect is the rule's threshold.</summary>
    TypeOneError,

    /// <summary>It falls short of the threshold. A success is then false too, but usually rarer than the type I error.</summary>
    FalseSuccess,

    /// <summary>It lies beyond the threshold.</summary>
    Power,

    /// <summary>It is drawn: from a design prior or, for a trial's own effect, about the population mean.</summary>
    Assurance,
}

/// <summary>
/// What a simulation with a success rule was run to learn: the type I error, claimed only where the true effect is the rule's
/// threshold, and the power. It hears each cell once.
/// </summary>
public sealed class SuccessRates(SimulationRequest request)
{
    /// <summary>A range that passes through the threshold may miss it by a rounding error of this share of its width.</summary>
    private const double Rounding = 1e-12;

    private readonly EffectScale scale = new(request.Measure, 0);
    private readonly CellOrder order = CellOrder.Of(request);
    private readonly Span atThreshold = new(), beyond = new(), drawn = new();

    public IEnumerable<string> Sentences()
    {
        string threshold = $"a true {scale.Name} of {scale.Setting(request.Success.Threshold)}";
        yield return atThreshold.Highest is { } worst
            ? $"The type I error, at {threshold}, {atThreshold}{(atThreshold.Varies ? $", and is highest in {Case(worst)}" : "")}."
            : $"The type I error was not computed: no case has {threshold}, the rule’s threshold"
                + (request.Estimand == Estimand.Trial ? ", with τ = 0 in the target." : ".");
        if (beyond.Highest is not null)
            yield return $"The power, in the cases beyond the threshold, {beyond}.";
        if (drawn.Highest is not null)
            yield return $"The assurance, where the truth is drawn anew in each replicate, {drawn}.";
    }

    public SuccessKind KindOf(SimulationCell cell)
    {
        var target = request.Scenarios[order.Position(cell.Index, CellOrder.Scenario)].Target;
        if (!cell.HasTargetEffect || (request.Estimand == Estimand.Trial && target.Heterogeneity > 0))
            return SuccessKind.Assurance;
        var rule = request.Success;
        double benefit = (cell.TargetEffect - rule.Threshold) * (rule.Direction == Direction.Below ? -1 : 1);
        double near = request.TargetEffects is { } range ? Rounding * Math.Abs(range.To - range.From) : 0;
        return Math.Abs(benefit) <= near ? SuccessKind.TypeOneError : benefit > 0 ? SuccessKind.Power : SuccessKind.FalseSuccess;
    }

    public void Add(SimulationCell cell)
    {
        var span = KindOf(cell) switch
        {
            SuccessKind.TypeOneError => atThreshold,
            SuccessKind.Power => beyond,
            SuccessKind.Assurance => drawn,
            _ => null,
        };
        span?.Add(cell);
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
