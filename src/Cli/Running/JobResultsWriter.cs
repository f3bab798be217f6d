using Grpc.Core;
using MetaBridge.App;
using MetaBridge.Cli.Options;
using MetaBridge.Cli.Output;
using MetaBridge.Reports;
using MetaBridge.V1;

namespace MetaBridge.Cli.Running;

/// <summary>Writes jobs' cells as they become ready, and then their report.</summary>
internal sealed class JobResultsWriter(Terminal terminal, IJobs jobs, OutputChoices output)
{
    /// <summary>Gives the jobs' warnings, and the seed that a simulation can be repeated with.</summary>
    public void Introduce(List<Job> all)
    {
        foreach (string warning in all.SelectMany(job => job.Warnings).Select(warning => warning.Message).Distinct())
            terminal.Warn(warning);
        foreach (var job in all.Where(job => job.Simulation is not null))
            terminal.Note($"Seed {job.Simulation.Seed}");
    }

    /// <param name="all">Jobs of one kind, each with its request.</param>
    public async Task WriteAsync(List<Job> all, int startIndex, CancellationToken cancellation)
    {
        Introduce(all);
        var writer = Writers.OfCells(output.Format, all[0].Kind, terminal.Output);
        foreach (var job in all)
        {
            // Cells would break into the bar, so on a terminal they follow it.
            if (!job.HasEnded() && terminal.IsInteractive())
                await ProgressBar.ShowAsync(jobs.WatchAsync(job.Id, cancellation), terminal);
            writer.Begin(job);
            try
            {
                await foreach (var batch in jobs.StreamResultsAsync(job.Id, startIndex, cancellation))
                {
                    writer.Write(batch);
                    terminal.Output.Flush();
                    cancellation.ThrowIfCancellationRequested();

                    // As after "| head": nobody waits for the rest, unless it goes into a report.
                    if (!output.Draws && terminal.IsOutputClosed())
                        return;
                }
            }
            catch (RpcException stopped) when (stopped.StatusCode == StatusCode.Aborted && output.Draws)
            {
                // A cancelled or failed job still gets its report, which is marked as partial.
                ReportFiles.Write(await ReportAsync(all, cancellation), output, terminal);
                throw;
            }
            finally
            {
                writer.Finish();
                terminal.Output.Flush();
            }
        }

        if (output.Draws)
            ReportFiles.Write(await ReportAsync(all, cancellation), output, terminal);
    }

    private Task<Report> ReportAsync(List<Job> all, CancellationToken cancellation) =>
        jobs.ReportAsync(all.Select(job => job.Id), cancellation);
}
