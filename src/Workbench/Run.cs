using System.Security.Cryptography;
using System.Text.RegularExpressions;
using Grpc.Core;
using MetaBridge.App;
using MetaBridge.V1;

namespace MetaBridge.Workbench;

/// <summary>
/// The jobs that one press of a button made, such as the grids of a sensitivity analysis; or one job from elsewhere. Their request ids
/// alone tie them together, as "TITLE (workbench TOKEN)-N", so every gateway sees the same runs.
/// </summary>
public sealed partial record Run(IReadOnlyList<Job> Jobs)
{
    public const int MostJobs = 16;

    /// <summary>In characters of up to two UTF-16 units. With the rest, a request id then stays within its 128.</summary>
    private const int LongestTitle = 48;

    /// <summary>The first of these that any job has is the run's state.</summary>
    private static readonly JobState[] Precedence =
        [JobState.Running, JobState.Queued, JobState.Failed, JobState.Cancelled, JobState.Succeeded];

    public string Id => Jobs[0].Id;

    public JobKind Kind => Jobs[0].Kind;

    /// <summary>The name of the file that it came from, or else the request id that a client gave.</summary>
    public string Title => RequestId().Match(Jobs[0].RequestId) is { Success: true } own ? own.Groups["title"].Value : Jobs[0].RequestId;

    public string FileName => $"{Kind.ToString().ToLowerInvariant()}-{Id}";

    public JobState State => Precedence.FirstOrDefault(state => Jobs.Any(job => job.State == state));

    public bool HasEnded => Jobs.All(job => job.HasEnded());

    /// <summary>Rounded down, so that 100 means done.</summary>
    public long Percent =>
        100 * Jobs.Sum(job => (long)job.Progress.CompletedUnits) / Math.Max(1, Jobs.Sum(job => (long)job.Progress.TotalUnits));

    public string Query => string.Join('&', Jobs.Select(job => $"id={job.Id}"));

    /// <param name="newestFirst">As they are listed.</param>
    public static IEnumerable<Run> Group(IEnumerable<Job> newestFirst) =>
        from job in newestFirst
        group job by RequestId().Match(job.RequestId) is { Success: true } own ? own.Groups["token"].Value : job.Id into jobs
        select new Run([.. jobs.OrderBy(job => job.RequestId, StringComparer.Ordinal)]);

    /// <summary>Submits all or none, since a report would not show that a grid is missing. A lost browser does not stop it.</summary>
    public static async Task<Run> SubmitAsync(JobRequests requests, string title, IJobs jobs)
    {
        string token = RandomNumberGenerator.GetHexString(12, lowercase: true);
        var named = requests.WithRequestId($"{string.Concat(title.EnumerateRunes().Take(LongestTitle))} (workbench {token})");
        var stored = new List<Job>();
        try
        {
            await foreach (var job in named.SubmitAsync(jobs.SubmitAsync, CancellationToken.None))
                stored.Add(job);
            return new Run(stored);
        }
        catch (Exception refusal) when (refusal is RpcException or Tables.InputException)
        {
            await new Run(stored).DeleteAsync(jobs);
            throw;
        }
    }

    public async Task DeleteAsync(IJobs jobs)
    {
        foreach (var job in Jobs)
            await jobs.DeleteAsync(job.Id, CancellationToken.None);
    }

    [GeneratedRegex(@"^(?<title>.*) \(workbench (?<token>[0-9a-f]{12})\)(-\d+)?$")]
    private static partial Regex RequestId();
}

/// <summary>The newest runs.</summary>
/// <param name="MorePages">What to ask for to see older ones. Null if there are none, or no more can be listed.</param>
public sealed record RunList(IReadOnlyList<Run> Runs, bool HasOlder, int? MorePages)
{
    public const int JobsInPage = 50;

    /// <summary>The service lists at most 1,000 jobs at once.</summary>
    public const int MostPages = 20;

    public static RunList Of(ListJobsResponse listed, int pages)
    {
        bool hasOlder = listed.NextPageToken.Length > 0;
        // The page may end in the middle of a run.
        var runs = Run.Group(listed.Jobs).Where(run => !hasOlder || !run.Jobs.Contains(listed.Jobs[^1]));
        return new([.. runs], hasOlder, hasOlder && pages < MostPages ? pages + 1 : null);
    }
}
