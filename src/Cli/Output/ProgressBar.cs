using System.Diagnostics;
using MetaBridge.V1;

namespace MetaBridge.Cli.Output;

/// <summary>One line on standard error that is drawn over as a job advances, and erased when it ends.</summary>
internal static class ProgressBar
{
    private const int Cells = 30;
    private const int LineWidth = 64;

    /// <summary>Waits for a job to end, with the bar if a person watches.</summary>
    public static async Task<Job> WaitAsync(IJobs jobs, Job job, Terminal terminal, CancellationToken cancellation)
    {
        if (job.HasEnded())
            return job;
        var changes = jobs.WatchAsync(job.Id, cancellation);
        return (terminal.IsInteractive() ? await ShowAsync(changes, terminal) : await changes.LastOrDefaultAsync(cancellation)) ?? job;
    }

    /// <summary>Follows the job to its end, and returns its last state.</summary>
    public static async Task<Job?> ShowAsync(IAsyncEnumerable<Job> changes, Terminal terminal)
    {
        var clock = Stopwatch.StartNew();
        Job? first = null, last = null;
        try
        {
            await foreach (var job in changes)
            {
                first ??= job;
                last = job;
                int done = job.Progress.CompletedUnits;
                int total = Math.Max(1, job.Progress.TotalUnits);
                int filled = (int)((long)Cells * done / total);
                int doneHere = done - first.Progress.CompletedUnits;
                string outlook = job.State == JobState.Queued ? "queued"
                    : doneHere > 0 && clock.Elapsed.TotalSeconds > 1
                        ? $"{Duration(clock.Elapsed.TotalSeconds * (total - done) / doneHere)} left"
                    : "";
                Draw(terminal, $"[{new string('#', filled),-Cells}] {JobText.Percent(job),4}  {outlook}");
            }

            return last;
        }
        finally
        {
            Draw(terminal, "");
        }
    }

    private static void Draw(Terminal terminal, string line) => terminal.Error.Write($"\r{line,-LineWidth}\r");

    private static string Duration(double seconds) =>
        seconds < 90 ? $"{Math.Ceiling(seconds)} s" : seconds < 5400 ? $"{seconds / 60:0} min" : $"{seconds / 3600:0.#} h";
}
