using MetaBridge.Reports.Pages;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Reports.Designs;

/// <summary>A design's cell without its curves and outcomes.</summary>
/// <param name="Cell">Its single figures.</param>
/// <param name="HasPower">Whether its power meets the goal.</param>
/// <param name="IsSafe">Whether its type I error does.</param>
internal sealed record DesignPoint(DesignCell Cell, int Weighting, bool HasPower, bool IsSafe);

/// <summary>What a report needs of a design: every cell's single figures, and the curves of the size that it features.</summary>
internal sealed class DesignDigest
{
    private readonly List<DesignPoint> points = [];
    private List<DesignCell> currentSize = [];

    private DesignDigest(Job job)
    {
        Record = new(job, 0);
        Answer = new(job.Design);
    }

    public JobRecord Record { get; private set; }

    public DesignRequest Request => Record.Job.Design;

    public DesignAnswer Answer { get; }

    public IReadOnlyList<DesignPoint> Points => points;

    /// <summary>The whole cells of the featured design's size, by weighting.</summary>
    public IReadOnlyList<DesignCell> FeaturedSize { get; private set; } = [];

    public static async Task<DesignDigest> ReadAsync(JobResults results, CancellationToken cancellation)
    {
        if (results.Job.Design is null)
            throw new ArgumentException("This job is not a design.", nameof(results));
        var digest = new DesignDigest(results.Job);
        await results.ForEachCellAsync(batch => batch.DesignCells, digest.Add, cancellation);
        digest.Record = new(results.Job, digest.points.Count);
        return digest;
    }

    public int WeightingOf(DesignCell cell) => cell.Index % Request.ModelWeights.Count;

    private void Add(DesignCell cell)
    {
        if (WeightingOf(cell) == 0)
            currentSize = [];
        currentSize.Add(cell);
        Answer.Add(cell);
        if (ReferenceEquals(Answer.Featured, cell))
            FeaturedSize = currentSize;

        var goal = Request.Goal;
        var single = new DesignCell
        {
            Size = cell.Size,
            TypeOneError = cell.TypeOneError,
            Power = cell.Power,
            Boundary = cell.HasBoundary ? cell.Boundary : double.NaN,
            Assurance = cell.Assurance,
            GreatestTypeOneError = cell.GreatestTypeOneError,
            PlainPower = cell.PlainPower,
        };
        points.Add(new(single, WeightingOf(cell), cell.JudgedPower(goal) >= goal.Power, cell.JudgedError(goal) <= goal.TypeOneError));
    }
}
