using System.Runtime.CompilerServices;
using MetaBridge.Tables;
using MetaBridge.V1;
using MetaBridge.Workloads;

namespace MetaBridge.App;

/// <summary>The jobs that a file and the user's choices amount to. Every refusal is an <see cref="InputException"/>.</summary>
/// <param name="Jobs">Of one kind, each with its request alone.</param>
public sealed record JobRequests(IReadOnlyList<Job> Jobs, Origin Origin)
{
    /// <summary>How many of the last jobs are the further grids of a default sensitivity analysis.</summary>
    public int Further { get; init; }

    /// <summary>
    /// Names the file in each request, for its report. A request with an id is left alone: it must stay the same request when it
    /// is sent again from another copy of the file.
    /// </summary>
    public JobRequests From(InputFile file) => this with
    {
        Jobs = [.. Jobs.Select(job => job.IdOfRequest().Length > 0 ? job : job.WithDescription(own => Names.WithFile(own, file)))],
    };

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
        Job? submitted = null;
        foreach (var (index, job) in Jobs.Index())
        {
            if (index >= Jobs.Count - Further && OlderServers.LacksLikelihood(submitted?.EngineVersion, job))
                Origin.FrontEnd.Warn("the likelihood is not varied: the server is too old for exact ones.");
            else
                yield return submitted = OlderServers.Check(job, await Refusals.ExplainedAsync(submit(job, cancellation), Origin));
        }
    }
}
