using MetaBridge.Reports.Pages;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Reports.Sensitivities;

/// <summary>
/// What a report keeps of a sensitivity grid: counts and extremes over every cell, and the cells on lines and planes through one
/// reference cell. That is at most three planes of about 100 x 100 cells, and one cell for each omitted study.
/// </summary>
internal sealed class SensitivityDigest
{
    public const int MostValuesOnAnAxis = 101;

    private readonly Dictionary<int, SensitivityCell> kept = [];
    private readonly List<SensitivityCell> omissions = [];
    private readonly long[] sides = new long[3];
    private readonly Job job;
    private readonly CellOrder order;
    private readonly int[] reference;
    private readonly SortedSet<int>[] shown;

    private SensitivityDigest(Job job)
    {
        this.job = job;
        Axes = GridAxis.Of(job.Sensitivity);
        order = CellOrder.Of(job.Sensitivity);
        reference = [.. Axes.Select(axis => axis.Nearest)];

        // A job that stopped early may not have reached the analysis's own setting.
        for (var axis = 0; axis < Axes.Count && job.Progress.ReadyCells > 0 && ReferenceIndex >= job.Progress.ReadyCells; axis++)
            reference[axis] = 0;
        shown = [.. Axes.Select((axis, i) => Thinning.Evenly(axis.Count, MostValuesOnAnAxis, reference[i]))];
    }

    public JobRecord Record => new(job, sides.Sum());

    public SensitivityRequest Request => job.Sensitivity;

    public IReadOnlyList<GridAxis> Axes { get; }

    public IEnumerable<int> VariedAxes => Enumerable.Range(0, Axes.Count).Where(axis => Axes[axis].Count > 1);

    public Extremes<SensitivityCell> Medians { get; } = new(cell => cell.Effect.Median);

    public Extremes<SensitivityCell> LowerEnds { get; } = new(cell => cell.Effect.Lower);

    public Extremes<SensitivityCell> UpperEnds { get; } = new(cell => cell.Effect.Upper);

    public long Successes { get; private set; }

    /// <summary>The cell with every study, at the reference priors.</summary>
    public SensitivityCell? Reference => kept.GetValueOrDefault(ReferenceIndex);

    /// <summary>The cells that leave out a study, at the reference priors.</summary>
    public IReadOnlyList<SensitivityCell> Omissions => omissions;

    private int ReferenceIndex => order.IndexOf(reference);

    public static async Task<SensitivityDigest> ReadAsync(JobResults results, AssumptionCheck? check, CancellationToken cancellation)
    {
        var digest = new SensitivityDigest(results.Job);
        void Hear(SensitivityCell cell)
        {
            digest.Add(cell);
            check?.Add(cell);
        }
        check?.Begin(results.Job.Sensitivity);
        await results.ForEachCellAsync(batch => batch.SensitivityCells, Hear, cancellation);
        return digest;
    }

    public long CountOn(Side side) => sides[(int)side];

    public int Coordinate(SensitivityCell cell, int axis) => order.Position(cell.Index, axis);

    /// <summary>The kept cells, in grid order, in which the given axes vary and the others are at the reference.</summary>
    public List<SensitivityCell> Slice(params int[] axes)
    {
        var held = VariedAxes.Except(axes).ToList();
        return [.. kept.Values.Where(cell => held.All(axis => Coordinate(cell, axis) == reference[axis])).OrderBy(cell => cell.Index)];
    }

    /// <summary>The reference values of the varied axes other than those given.</summary>
    public List<string> Held(params int[] axes) => [.. VariedAxes.Except(axes).Select(axis => Axes[axis].Describe(reference[axis]))];

    public string Describe(SensitivityCell cell)
    {
        List<string> parts = [.. VariedAxes.Select(axis => Axes[axis].Describe(Coordinate(cell, axis)))];
        if (cell.HasOmittedIndex)
            parts.Add(Without(cell));
        return parts.Count > 0 ? string.Join(", ", parts) : "all studies";
    }

    /// <summary>Names the side too, since one trial may report on both populations.</summary>
    public string Without(SensitivityCell cell) =>
        $"without the {(OmitsSource(cell) ? "source" : "target")} study {UserText.Quoted(OmittedLabel(cell))}";

    public bool OmitsSource(SensitivityCell cell) => cell.OmittedIndex < Request.Analysis.SourceStudies.Count;

    public string OmittedLabel(SensitivityCell cell)
    {
        var (source, target) = (Request.Analysis.SourceStudies, Request.Analysis.TargetStudies);
        var index = OmitsSource(cell) ? cell.OmittedIndex : cell.OmittedIndex - source.Count;
        return OmitsSource(cell)
            ? UserText.StudyLabel(source[index].Label, "Source", index)
            : UserText.StudyLabel(target[index].Label, "Target", index);
    }

    private void Add(SensitivityCell cell)
    {
        sides[(int)Prose.SideOf(cell.Effect)]++;
        Successes += cell.Success is { Met: true } ? 1 : 0;
        Medians.Add(cell);
        LowerEnds.Add(cell);
        UpperEnds.Add(cell);

        var departures = 0;
        for (var axis = 0; axis < Axes.Count; axis++)
            departures += Coordinate(cell, axis) == reference[axis] ? 0 : 1;
        if (cell.HasOmittedIndex && departures == 0)
            omissions.Add(cell);
        else if (!cell.HasOmittedIndex && departures < Axes.Count && IsShown(cell))
            kept[cell.Index] = cell;
    }

    private bool IsShown(SensitivityCell cell) => shown.Index().All(axis => axis.Item.Contains(Coordinate(cell, axis.Index)));
}
