using MetaBridge.Reports.Pages;
using MetaBridge.V1;

namespace MetaBridge.Reports.Simulations;

/// <summary>What a report keeps of a simulation: extremes over every cell, and the cells of an evenly thinned grid.</summary>
internal sealed class SimulationDigest
{
    private const int MostWeightings = 24;
    private const int MostEffects = 41;
    private const int MostScenarios = 24;
    private const int MostDriftWeightings = 8;
    private const int MostDriftScenarios = 8;

    private readonly Job job;
    private readonly CellOrder order;
    private readonly List<SimulationCell> kept = [];
    private long cells;

    private SimulationDigest(Job job)
    {
        this.job = job;
        order = CellOrder.Of(Request);
        Weightings = Request.ModelWeights.Count > 0 ? Request.ModelWeights : [Request.Prior.ModelWeights];
        EffectCount = order.Lengths[CellOrder.TargetEffect];
        ShownScenarios = Thinning.Evenly(Request.Scenarios.Count, IsDrift ? MostDriftScenarios : MostScenarios);
        ShownEffects = Thinning.Evenly(EffectCount, MostEffects, Request.TargetEffects?.Nearest(Request.Success?.Threshold ?? 0) ?? 0);
        ShownWeightings = Thinning.Evenly(Weightings.Count, IsDrift ? MostDriftWeightings : MostWeightings);
        ByWeighting = ShownWeightings.ToDictionary(index => index, _ => new Outcomes());
    }

    public JobRecord Record => new(job, cells);

    public SimulationRequest Request => job.Simulation;

    public IList<ModelWeights> Weightings { get; }

    public int EffectCount { get; }

    /// <summary>Whether each scenario is repeated over a range of true target effects.</summary>
    public bool IsDrift => EffectCount > 1;

    public SortedSet<int> ShownScenarios { get; }

    public SortedSet<int> ShownEffects { get; }

    public SortedSet<int> ShownWeightings { get; }

    /// <summary>The shown cells that were read, in grid order.</summary>
    public IReadOnlyList<SimulationCell> Kept => kept;

    public Outcomes Overall { get; } = new();

    /// <summary>For each shown weighting, over all its cells.</summary>
    public IReadOnlyDictionary<int, Outcomes> ByWeighting { get; }

    /// <summary>Whether some cell's true effect is the success rule's threshold, where a false success is usually likeliest.</summary>
    public bool HasThreshold { get; private set; }

    public static async Task<SimulationDigest> ReadAsync(JobResults results, CancellationToken cancellation)
    {
        var digest = new SimulationDigest(results.Job);
        await results.ForEachCellAsync(batch => batch.SimulationCells, digest.Add, cancellation);
        return digest;
    }

    public int ScenarioOf(SimulationCell cell) => order.Position(cell.Index, CellOrder.Scenario);

    public int EffectOf(SimulationCell cell) => order.Position(cell.Index, CellOrder.TargetEffect);

    public int WeightingOf(SimulationCell cell) => order.Position(cell.Index, CellOrder.Weighting);

    public SuccessKind KindOf(SimulationCell cell)
    {
        var rule = Request.Success;
        var isBeyond = rule.Direction == Direction.Above ? cell.TargetEffect > rule.Threshold : cell.TargetEffect < rule.Threshold;
        return !cell.HasTargetEffect ? SuccessKind.Assurance
            : isBeyond && !IsAtThreshold(cell) ? SuccessKind.Power
            : SuccessKind.TypeOneError;
    }

    // A range that passes through the threshold may miss it by a rounding error.
    private bool IsAtThreshold(SimulationCell cell) => cell.HasTargetEffect && Math.Abs(cell.TargetEffect - Request.Success.Threshold)
        <= (Request.TargetEffects is { } range ? 1e-12 * Math.Abs(range.To - range.From) : 0);

    private void Add(SimulationCell cell)
    {
        cells++;
        SuccessKind? kind = Request.Success is null ? null : KindOf(cell);
        HasThreshold |= kind is not null && IsAtThreshold(cell);
        Overall.Add(cell, kind);
        if (!ByWeighting.TryGetValue(WeightingOf(cell), out var outcomes))
            return;
        outcomes.Add(cell, kind);
        if (ShownScenarios.Contains(ScenarioOf(cell)) && ShownEffects.Contains(EffectOf(cell)))
            kept.Add(cell);
    }
}
