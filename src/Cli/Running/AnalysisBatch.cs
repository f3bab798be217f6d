using Grpc.Core;
using MetaBridge.App;
using MetaBridge.Cli.Options;
using MetaBridge.Cli.Output;
using MetaBridge.Tables;
using MetaBridge.V1;

namespace MetaBridge.Cli.Running;

/// <summary>Answers one request a line, several at a time but in order. A bad line gives an error in its place.</summary>
internal sealed class AnalysisBatch(Terminal terminal, OutputFormat format, ComputeChoices compute)
{
    private const int CallsInFlight = 4;

    private readonly AnalysisWriter writer = Writers.OfAnalyses(format, terminal.Output);
    private string? lastRule;
    private int status = ExitStatus.Done;

    public async Task<int> RunAsync(InputFile file, Func<JsonRequest, Analysis> read, CancellationToken cancellation)
    {
        using var server = compute.Server is null ? null : new Server(compute.Server, terminal);
        int window = server is null ? compute.Threads ?? Environment.ProcessorCount : CallsInFlight;
        var pending = new Queue<(JsonRequest Json, Task<AnalyzeResponse> Answer)>();
        foreach (var json in JsonRequest.Lines(file))
        {
            pending.Enqueue((json, Task.Run(
                () => server is null
                    ? Task.FromResult(read(json).Run(compute.Limits, cancellation))
                    : read(json).RunAsync(server.AnalyzeAsync, cancellation),
                cancellation)));
            if (pending.Count == window)
                await WriteAsync(pending.Dequeue());
            if (terminal.IsOutputClosed())
                break;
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
            if (format != OutputFormat.Text && SettingsText.Rule(response.Settings) is { } rule && rule != lastRule)
            {
                terminal.Note($"{request.Json.Place}: {rule}");
                lastRule = rule;
            }
        }
        catch (InputException refusal)
        {
            writer.WriteError(refusal, request.Json.Line);
            status = ExitStatus.Explain(refusal, terminal, CancellationToken.None);
        }
        catch (Exception failure) when (failure is ArithmeticException
            or RpcException { StatusCode: StatusCode.Internal or StatusCode.FailedPrecondition, Status.DebugException: null })
        {
            writer.WriteError(failure, request.Json.Line);
            terminal.Fail($"{request.Json.Place}: {Refusals.StatusOf(failure).Message}");
            status = Math.Max(status, ExitStatus.Failed);
        }

        terminal.Output.Flush();
    }
}
