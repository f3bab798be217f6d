using Grpc.Core;
using MetaBridge.Reports.Analyses;
using MetaBridge.Reports.Pages;
using MetaBridge.Reports.Sensitivities;
using MetaBridge.Reports.Simulations;
using MetaBridge.V1;

namespace MetaBridge.Reports;

/// <summary>A figure as a standalone SVG document. The name has lower-case letters, digits and hyphens only, and no extension.</summary>
public sealed record Figure(string Name, string Svg);

/// <summary>A job with its request, and the cells that it has, from index 0 in grid order.</summary>
public sealed record JobResults(Job Job, IAsyncEnumerable<CellBatch> Cells)
{
    /// <summary>For a sensitivity grid: its analysis under its own settings, if that can be computed.</summary>
    public AnalyzeResponse? Own { get; init; }

    internal async Task ForEachCellAsync<T>(Func<CellBatch, IEnumerable<T>> cellsOf, Action<T> add, CancellationToken cancellation)
    {
        try
        {
            await foreach (var batch in Cells.WithCancellation(cancellation))
            {
                cancellation.ThrowIfCancellationRequested();
                foreach (var cell in cellsOf(batch))
                    add(cell);
            }
        }
        catch (RpcException end) when (end.StatusCode == StatusCode.Aborted)
        {
            // So ends the stream of a failed or cancelled job. The cells that it lacks make the report partial.
        }
    }
}

/// <summary>One self-contained HTML page, and its figures.</summary>
public sealed class Report
{
    private Report(Page page)
    {
        Html = page.ToHtml();
        Figures = page.Figures;
    }

    public string Html { get; }

    public IReadOnlyList<Figure> Figures { get; }

    /// <summary>Reports an analysis that was run with <c>include_densities</c> and <c>include_pooling_curve</c>.</summary>
    public static Report OfAnalysis(AnalyzeRequest request, AnalyzeResponse response) =>
        response.Densities is null || response.PoolingCurve.Count == 0
            ? throw new ArgumentException("A report needs the densities and the pooling curve.", nameof(response))
            : new(new AnalysisPage(request, response).Write());

    /// <summary>
    /// Reports one simulation, or sensitivity grids of one analysis. Each stream is read once, in order, and memory does not grow
    /// with its length. If a stream ends before its grid does, the page and every figure are marked as partial.
    /// </summary>
    public static async Task<Report> OfJobsAsync(IReadOnlyList<JobResults> jobs, CancellationToken cancellation)
    {
        if (jobs is [{ Job.Simulation: not null } simulation])
            return new(new SimulationPage(await SimulationDigest.ReadAsync(simulation, cancellation)).Write());

        if (jobs is not [{ Job.Sensitivity.Analysis: { } analysis }, ..] || !jobs.All(j => j.Job.Varies(analysis)))
            throw new ArgumentException("A report takes one simulation, or grids of one analysis, with their requests.", nameof(jobs));

        var grids = new List<SensitivityDigest>();
        foreach (var job in jobs)
            grids.Add(await SensitivityDigest.ReadAsync(job, cancellation));
        return new(new SensitivityPage(grids).Write());
    }
}
