using MetaBridge.Reports.Pages;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Reports.Sensitivities;

/// <summary>One or more grids over the same analysis, and what they do to its conclusion.</summary>
/// <param name="Own">The analysis under its own settings, if that was computed.</param>
/// <param name="Check">Present with <paramref name="Own"/>, if that has a conclusion.</param>
internal sealed record SensitivityStudy(IReadOnlyList<SensitivityDigest> Grids, AnalyzeResponse? Own, AssumptionCheck? Check)
{
    public AnalyzeRequest Analysis => Grids[0].Request.Analysis;

    public Settings Settings => Own?.Settings ?? RequestSettings.Of(Analysis);

    public string Subject => Own is null ? Estimands.Subject(Analysis) : Estimands.Subject(Own);

    public IEnumerable<JobRecord> Records => Grids.Select(grid => grid.Record);

    public EffectScale Scale => new(
        Analysis.Measure.Under(Analysis.Estimand),
        (Own?.Effect ?? (Grids[0].Reference ?? Grids[0].Medians.Lowest)?.Effect) is { } typical ? typical.Upper - typical.Lower : 1);

    public static async Task<SensitivityStudy> ReadAsync(
        IReadOnlyList<JobResults> jobs, AnalyzeResponse? own, CancellationToken cancellation)
    {
        if (jobs is not [{ Job.Sensitivity.Analysis: { } analysis }, ..] || !jobs.All(results => results.Job.Varies(analysis)))
            throw new ArgumentException("A report takes one job, or grids of one analysis, with their requests.", nameof(jobs));

        var check = own is not null && new AssumptionCheck(own) is { HasConclusion: true } useful ? useful : null;
        List<SensitivityDigest> grids = [];
        foreach (var job in jobs)
            grids.Add(await SensitivityDigest.ReadAsync(job, check, cancellation));
        return new(grids, own, check);
    }

    /// <summary>Whether a grid repeats the analysis under the likelihood that it does not use itself.</summary>
    public bool HasOtherLikelihood(SensitivityDigest grid) =>
        grid.Request.Analysis.Likelihood == Likelihood.Exact != (Settings.Likelihood == Likelihood.Exact);
}
