using Google.Protobuf;
using MetaBridge.Engine;
using MetaBridge.V1;
using ModelWeights = MetaBridge.Engine.ModelWeights;

namespace MetaBridge.Workloads;

/// <summary>
/// A simulation as units. A block is one scenario at one target effect, and a unit is a range of its replicates. How a scenario
/// is cut depends on no other scenario, so adding one changes no other's sums, even in the last bit.
/// </summary>
internal sealed class SimulationPlan : JobPlan
{
    // Short units spread a small job over the cores, and long ones spare the aggregation grain in a large job.
    private const double ShortestUnitMicroseconds = 20_000, LongestUnitMicroseconds = 250_000;
    private const int UnitsBeforeGrowing = 32, WidestBatch = 8;

    private readonly SimulationGrid grid;
    private readonly SimulationRequest request;
    private readonly ModelWeights[] weightings;
    private readonly Lazy<Design>[] designs;
    private readonly Lazy<DesignPrior>?[] designPriors;
    private readonly int[] replicatesPerUnit;

    // Each scenario's first unit, and then the number of units.
    private readonly int[] firstUnits;

    public SimulationPlan(SimulationGrid grid)
    {
        (this.grid, request) = (grid, grid.Request);
        Definition = new() { Kind = JobKind.Simulation, EngineVersion = EngineInfo.Version, Simulation = request };
        Definition.Warnings.Add(grid.Warnings);
        weightings = [.. request.ModelWeights.Select(weights => weights.ToEngine())];
        var (prior, interval, success) = (request.Prior.ToEngine(), request.Interval.ToEngine(), request.Success?.ToEngine());
        designs = Array.ConvertAll(grid.Designs, studies =>
            new Lazy<Design>(() => new(studies.Source, studies.Target, prior, weightings, interval, success)));
        designPriors = [.. request.Scenarios.Select((scenario, s) => scenario.DesignPrior is not { } design
            ? null
            : new Lazy<DesignPrior>(() => new(design.ToEngine(), (grid.Designs[s].Source as ObservedStudies)?.Studies)))];

        replicatesPerUnit = [.. request.Scenarios.Select(ReplicatesPerUnit)];
        firstUnits = new int[designs.Length + 1];
        for (int s = 0; s < designs.Length; s++)
        {
            double units = firstUnits[s] + Math.Ceiling((double)request.Replicates / replicatesPerUnit[s]) * grid.Effects;
            Checks.Limit("replicates", units, int.MaxValue, "units of work");
            firstUnits[s + 1] = (int)units;
        }
    }

    public override Job Definition { get; }

    public override int Units => firstUnits[^1];

    public override int Cells => designs.Length * grid.Effects * weightings.Length;

    public override Block BlockOf(int unit)
    {
        var (scenario, effect, part, parts) = Locate(unit);
        return new(unit - part, parts, (scenario * grid.Effects + effect) * weightings.Length, weightings.Length);
    }

    public override long ReplicatesIn(int unit)
    {
        var (scenario, _, part, _) = Locate(unit);
        return Math.Min(replicatesPerUnit[scenario], request.Replicates - (long)part * replicatesPerUnit[scenario]);
    }

    public override byte[] Run(int unit, CancellationToken cancellation)
    {
        var (s, effect, part, _) = Locate(unit);
        var (scenario, count) = (request.Scenarios[s], ReplicatesIn(unit));
        try
        {
            Truth truth = designPriors[s]?.Value as Truth
                ?? new FixedTruth(new(scenario.Source.Effect, scenario.Source.Heterogeneity),
                    new(TargetEffect(s, effect), scenario.Target.Heterogeneity));
            double[] sums = Simulator.Run(
                designs[s].Value, truth, request.Seed, (long)part * replicatesPerUnit[s], (int)count, cancellation);
            return new SimulationSums { FirstCell = BlockOf(unit).FirstCell, Replicates = count, Sums = { sums } }.ToByteArray();
        }
        catch (ArithmeticException error)
        {
            throw new ArithmeticException($"scenarios[{s}]: {error.Message}", error);
        }
    }

    public override byte[] Merge(byte[] earlier, byte[] later)
    {
        SimulationSums total = SimulationSums.Parser.ParseFrom(earlier), added = SimulationSums.Parser.ParseFrom(later);
        if (added.FirstCell != total.FirstCell)
            throw new InvalidOperationException("Sums of different cells cannot be merged.");
        total.Replicates += added.Replicates;
        for (int i = 0; i < total.Sums.Count; i++)
            total.Sums[i] += added.Sums[i];
        return total.ToByteArray();
    }

    public override CellBatch Read(byte[] merged, int from, int count)
    {
        var (block, batch) = (SimulationSums.Parser.ParseFrom(merged), new CellBatch());
        var (scenario, effect) = Math.DivRem(block.FirstCell / weightings.Length, grid.Effects);
        double[] sums = [.. block.Sums];
        for (int w = from - block.FirstCell; w < from - block.FirstCell + count; w++)
        {
            var tally = new Tally(sums.AsSpan(w * Tally.Length, Tally.Length), block.Replicates);
            var cell = new SimulationCell
            {
                Index = block.FirstCell + w,
                Scenario = request.Scenarios[scenario].Name,
                ModelWeights = weightings[w].ToMessage(),
                Replicates = block.Replicates,
                Coverage = tally.Coverage.ToMessage(),
                MeanWidth = tally.MeanWidth.ToMessage(),
                Bias = tally.Bias.ToMessage(),
                MeanSquaredError = tally.MeanSquaredError.ToMessage(),
                ExcludesNull = tally.ExcludesNull.ToMessage(),
                Success = request.Success is null ? null : tally.Success.ToMessage(),
            };
            for (int m = 0; m < ModelWeights.Count; m++)
                cell.PosteriorProbabilities.Add(tally.Probability(m).ToMessage());
            if (designPriors[scenario] is null)
                cell.TargetEffect = TargetEffect(scenario, effect);
            batch.SimulationCells.Add(cell);
        }
        return batch;
    }

    private double TargetEffect(int scenario, int effect) => request.TargetEffects?.At(effect) ?? request.Scenarios[scenario].Target.Effect;

    private (int Scenario, int Effect, int Part, int Parts) Locate(int unit)
    {
        int found = Array.BinarySearch(firstUnits, unit), scenario = found >= 0 ? found : ~found - 1;
        int parts = (firstUnits[scenario + 1] - firstUnits[scenario]) / grid.Effects;
        var (effect, part) = Math.DivRem(unit - firstUnits[scenario], parts);
        return (scenario, effect, part, parts);
    }

    /// <summary>
    /// From a rough cost of a replicate: the nodes for tau grow with the root of the studies, and each visits the likelihood's terms
    /// and the grid.
    /// </summary>
    private int ReplicatesPerUnit(Scenario scenario, int index)
    {
        var (source, target) = grid.Designs[index];
        double nodes = (request.Prior.Heterogeneity.HalfNormal is null ? 2.5 : 1) * (10 + 4 * Math.Sqrt(source.Count + target.Count));
        double points = (request.Prior.Effect.NormalMixture?.Components.Count ?? 1) * (scenario.DesignPrior is null ? 70 : 140);
        double draws = 0.01 * (target.Count + source.Count) + CountsCost(scenario.Source) + CountsCost(scenario.Target);
        double microseconds = draws + nodes * (points * 6e-4 + (target.Terms + source.Terms) * 4e-4) + 0.0015 * points * weightings.Length;
        double fewest = ShortestUnitMicroseconds / microseconds, most = LongestUnitMicroseconds / microseconds;
        double replicates = Math.Clamp((double)request.Replicates / UnitsBeforeGrowing, fewest, most);
        // Units of equal size, in whole batches.
        double units = Math.Ceiling(request.Replicates / Math.Max(replicates, WidestBatch));
        return (int)Math.Ceiling(request.Replicates / units / WidestBatch) * WidestBatch;

        static double CountsCost(Population population) => population.BinaryTrials?.PatientsPerArm.Sum(n => 0.2 + 0.02 * Math.Sqrt(n)) ?? 0;
    }
}
