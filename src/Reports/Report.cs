using MetaBridge.V1;

namespace MetaBridge.Reports;

/// <summary>A figure as a standalone SVG document. The name has lower-case letters, digits and hyphens only, and no extension.</summary>
public sealed record Figure(string Name, string Svg);

/// <summary>A job with its request, and the cells that it has, from index 0 in grid order.</summary>
public sealed record JobResults(Job Job, IAsyncEnumerable<CellBatch> Cells);

/// <summary>One self-contained HTML page, and its figures.</summary>
public sealed class Report
{
    public string Html { get; } = "";

    public IReadOnlyList<Figure> Figures { get; } = [];

    /// <summary>Reports an analysis that was run with <c>include_densities</c> and <c>include_pooling_curve</c>.</summary>
    public static Report OfAnalysis(AnalyzeRequest request, AnalyzeResponse response) => new();

    /// <summary>Reports one simulation, or sensitivity grids of one analysis. Each stream is read once, in order.</summary>
    public static Task<Report> OfJobsAsync(IReadOnlyList<JobResults> jobs, CancellationToken cancellation) => Task.FromResult(new Report());
}
