using System.Text;
using Google.Protobuf;
using MetaBridge.App;
using MetaBridge.Reports;
using MetaBridge.V1;
using Microsoft.AspNetCore.Http;

namespace MetaBridge.Workbench.Routes;

/// <summary>Files to save. Their names hold no text of the user's, so a command that names one is safe to paste.</summary>
internal static class Downloads
{
    public const string CsvType = "text/csv; charset=utf-8";

    public static IResult Of(Report report, string name) =>
        TypedResults.File(Encoding.UTF8.GetBytes(report.Html), "text/html; charset=utf-8", $"{name}.html");

    public static IResult Of(IMessage request, string name) =>
        TypedResults.File(Encoding.UTF8.GetBytes(JsonText.OfRequest(request, indented: true) + "\n"), "application/json", $"{name}.json");

    /// <summary>The cells of jobs that have succeeded, a batch at a time.</summary>
    public static IResult OfCells(IReadOnlyList<Job> all, IJobs jobs, string name, CancellationToken cancellation) =>
        TypedResults.Stream(body => WriteCellsAsync(all, jobs, body, cancellation), CsvType, $"{name}.csv");

    private static async Task WriteCellsAsync(IReadOnlyList<Job> all, IJobs jobs, Stream body, CancellationToken cancellation)
    {
        // The writers are synchronous, and a response's body is not.
        using var pending = new MemoryStream();
        var output = new Utf8Output(pending);
        async Task SendAsync()
        {
            output.Flush();
            await body.WriteAsync(pending.GetBuffer().AsMemory(0, (int)pending.Length), cancellation);
            pending.SetLength(0);
        }

        var writer = CellWriter.AsCsv(all[0].Kind, output);
        writer.Expect(all, own: null);
        foreach (var job in all)
        {
            writer.Begin(job);
            await foreach (var batch in jobs.StreamResultsAsync(job.Id, 0, cancellation))
            {
                writer.Write(batch);
                await SendAsync();
            }

            writer.Finish();
        }

        writer.Conclude();
        await SendAsync();
    }
}
