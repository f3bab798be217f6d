using Grpc.Core;
using MetaBridge.Cli.Options;
using MetaBridge.Cli.Output;
using MetaBridge.Tables;
using MetaBridge.V1;

namespace MetaBridge.Cli.Running;

/// <summary>Answers one request a line, several at a time but in order. A bad line gives an error in its place.</summary>
internal sealed class AnalysisBatch(Terminal terminal, OutputFormat format, Venue venue)
{
    private const int CallsInFlight = 4;

    private readonly AnalysisWriter writer = AnalysisWriter.For(format, terminal.Output);
    private int status = ExitStatus.Done;

    public async Task<int> RunAsync(InputFile file, Func<JsonRequest, Analysis> read, CancellationToken cancellation)
    {
        using var server = venue.Server is null ? null : new Server(venue.Server, terminal);
        int window = server is null ? venue.Threads ?? Environment.ProcessorCount : CallsInFlight;
        var pending = new Queue<(JsonRequest Json, Task<AnalyzeResponse> Answer)>();
        foreach (var json in JsonRequest.Lines(file))
        {
            pending.Enqueue((json, Task.Run(
                () => server is null
                    ? Task.FromResult(read(json).Run(venue.Limits, cancellation))
                    : read(json).RunAsync(server, cancellation),
                cancellation)));
            if (pending.Count == window)
                await WriteAsync(pending.Dequeue());
        }

        while (pending.Count > 0)
            await WriteAsync(pending.Dequeue());
        return status;
    }

    private async Task WriteAsync((JsonRequest Json, Task<AnalyzeResponse> Answer) request)
    {
        try
        {
            var response = await request.Answer;
            writer.Write(response, request.Json.Line);
            foreach (var warning in response.Warnings)
                terminal.Warn($"{request.Json.Place}: {warning.Message}");
        }
        catch (InputException refusal)
        {
            writer.WriteError(Refusals.StatusOf(refusal), request.Json.Line);
            status = ExitStatus.Explain(refusal, terminal, CancellationToken.None);
        }
        catch (Exception failure) when (failure is ArithmeticException
            or RpcException { StatusCode: StatusCode.Internal or StatusCode.FailedPrecondition, Status.DebugException: null })
        {
            var error = Refusals.StatusOf(failure);
            writer.WriteError(error, request.Json.Line);
            terminal.Fail($"{request.Json.Place}: {error.Message}");
            status = Math.Max(status, ExitStatus.Failed);
        }

        terminal.Output.Flush();
    }
}
