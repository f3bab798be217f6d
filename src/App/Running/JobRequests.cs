using System.Runtime.CompilerServices;
using MetaBridge.Reports;
using MetaBridge.Tables;
using MetaBridge.V1;
using MetaBridge.Workloads;

namespace MetaBridge.App;

/// <summary>The jobs that a file and the user's choices amount to. Every refusal is an <see cref="InputException"/>.</summary>
/// <param name="Jobs">Of one kind, each with its request alone.</param>
public sealed record JobRequests(IReadOnlyList<Job> Jobs, Origin Origin)
{
    /// <summary>Gives one job this id, and several the ids ID-1, ID-2 and so on.</summary>
    public JobRequests WithRequestId(string id)
    {
        Origin.From(Setting.RequestId, "request_id", id);
        return this with
        {
            Jobs = Jobs is [var only] ? [only.WithRequestId(id)] : [.. Jobs.Select((job, i) => job.WithRequestId($"{id}-{i + 1}"))],
        };
    }

    public JobRequests Checked(Limits limits)
    {
        foreach (var job in Jobs)
            Origin.Check(() => JobPlan.Create(job.Clone(), limits));
        return this;
    }

    /// <summary>Submits the jobs in order, and gives each as soon as it is acknowledged.</summary>
    /// <param name="submit">Such as <see cref="IJobs.SubmitAsync"/>.</param>
    public async IAsyncEnumerable<Job> SubmitAsync(
        Func<Job, CancellationToken, Task<Job>> submit, [EnumeratorCancellation] CancellationToken cancellation)
    {
        foreach (var job in Jobs)
            yield return await Refusals.ExplainedAsync(submit(job, cancellation), Origin);
    }
}

/// <summary>From stored jobs to their report.</summary>
public static class JobReports
{
    /// <summary>Whether one report can show these jobs: any one job, or sensitivity grids of one analysis.</summary>
    public static bool GoTogether(IReadOnlyList<Job> all) =>
        all.Skip(1).All(job => job.Sensitivity is { } grid && grid.Analysis.Equals(all[0].Sensitivity?.Analysis));

    /// <summary>It streams the cells of ended jobs from the store, and so never holds a large grid.</summary>
    public static async Task<Report> ReportAsync(this IJobs jobs, IEnumerable<string> ids, CancellationToken cancellation) =>
        await Report.OfJobsAsync(await jobs.ResultsAsync(ids, cancellation), cancellation);

    /// <summary>Each job as it is now, with its cells still to be read.</summary>
    public static async Task<List<JobResults>> ResultsAsync(this IJobs jobs, IEnumerable<string> ids, CancellationToken cancellation)
    {
        var results = new List<JobResults>();
        foreach (string id in ids)
            results.Add(new JobResults(await jobs.GetAsync(id, cancellation), jobs.StreamResultsAsync(id, 0, cancellation)));
        return results;
    }
}
