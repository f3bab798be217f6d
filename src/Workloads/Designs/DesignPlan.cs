using System.Diagnostics;
using Google.Protobuf;
using MetaBridge.Engine;
using MetaBridge.V1;

namespace MetaBridge.Workloads;

/// <summary>
/// A design as units of one size and one group of weightings. A group's earlier studies are fitted once in each process, for all its
/// sizes. A unit's result is the batch of its cells.
/// </summary>
internal sealed class DesignPlan : JobPlan
{
    private readonly DesignGrid grid;
    private readonly Engine.ModelWeights[][] groups;
    private readonly TrialDesign?[] designs;
    private readonly Lock gate = new();

    public DesignPlan(DesignGrid grid)
    {
        this.grid = grid;
        groups = [.. grid.Request.ModelWeights.Select(weights => weights.ToEngine()).Chunk(TrialDesign.MostWeightings)];
        designs = new TrialDesign[groups.Length];
        Definition = new() { Kind = JobKind.Design, EngineVersion = EngineInfo.Version, Design = grid.Request };
        Definition.Warnings.Add(grid.Warnings);
    }

    public override Job Definition { get; }

    public override int Units => grid.Request.Sizes.Count * groups.Length;

    public override int Cells => grid.Request.Sizes.Count * grid.Request.ModelWeights.Count;

    public override Block BlockOf(int unit)
    {
        var (size, group) = Math.DivRem(unit, groups.Length);
        return new(unit, 1, size * grid.Request.ModelWeights.Count + group * TrialDesign.MostWeightings, groups[group].Length);
    }

    public override byte[] Run(int unit, CancellationToken cancellation)
    {
        var (position, group) = Math.DivRem(unit, groups.Length);
        int size = grid.Request.Sizes[position];
        using Activity? span = EngineInfo.StartSpan("design", grid.Analysis.Source.Group.Count, grid.Analysis.Target.Group.Count);
        try
        {
            int first = BlockOf(unit).FirstCell;
            var cells = Design(group, cancellation).At(size, cancellation)
                .Select((result, w) => ToCell(first + w, size, groups[group][w], result));
            return new CellBatch { DesignCells = { cells } }.ToByteArray();
        }
        catch (ArithmeticException error)
        {
            throw new ArithmeticException($"Size {size} cannot be computed. {error.Message}", error);
        }
    }

    public override byte[] Merge(byte[] earlier, byte[] later) =>
        throw new InvalidOperationException("A design's blocks have one unit each.");

    public override CellBatch Read(byte[] merged, int from, int count) =>
        new() { DesignCells = { CellBatch.Parser.ParseFrom(merged).DesignCells.Where(cell => cell.Index >= from).Take(count) } };

    private static WinningOutcomes ToMessage(OperatingCharacteristics result) => new()
    {
        FirstControlEvents = result.ControlEvents.First,
        LastControlEvents = result.ControlEvents.Last,
        ControlEvents = { result.WinningOutcomes.Select(run => run.ControlEvents) },
        LeastTreatmentEvents = { result.WinningOutcomes.Select(run => run.Least) },
        MostTreatmentEvents = { result.WinningOutcomes.Select(run => run.Most) },
    };

    /// <summary>A fit that is cancelled leaves nothing behind, so the next unit makes it again.</summary>
    private TrialDesign Design(int group, CancellationToken cancellation)
    {
        var analysis = grid.Request.Analysis;
        lock (gate)
        {
            return designs[group] ??= TrialDesign.Fit(
                grid.Analysis.Data(analysis.Prior.Effect),
                analysis.Prior.ToEngine(),
                groups[group],
                analysis.Success.ToEngine(),
                grid.Trial,
                grid.Scenarios,
                cancellation);
        }
    }

    private DesignCell ToCell(int index, int size, Engine.ModelWeights weights, OperatingCharacteristics result)
    {
        var (treated, controls) = grid.Trial.Allocate(size);
        var cell = new DesignCell
        {
            Index = index,
            Size = size,
            TreatmentPatients = treated,
            ControlPatients = controls,
            ModelWeights = weights.ToMessage(),
            TypeOneError = result.TypeOneError,
            Power = result.Power,
            SuccessProbabilities = { result.SuccessProbabilities },
            TypeOneErrors = { result.TypeOneErrors },
            Powers = { result.Powers },
            GreatestTypeOneError = result.GreatestTypeOneError,
            PlainPower = result.PlainPower,
            WinningOutcomes = grid.Request.IncludeOutcomes && grid.Trial.Outcome == TrialOutcome.Binary ? ToMessage(result) : null,
            NumericalError = result.NumericalError,
        };
        if (result.Boundary is { } boundary)
            cell.Boundary = boundary;
        if (result.Assurance is { } assurance)
            cell.Assurance = assurance;
        var goal = grid.Request.Goal;
        cell.MeetsGoal = cell.JudgedPower(goal) >= goal.Power && cell.JudgedError(goal) <= goal.TypeOneError;
        return cell;
    }
}
