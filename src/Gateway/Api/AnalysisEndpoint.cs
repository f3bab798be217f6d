using System.Threading.Channels;
using Google.Protobuf;
using Grpc.Core;
using MetaBridge.Gateway.Intake;
using MetaBridge.Grains;
using MetaBridge.Grains.Analyses;
using MetaBridge.V1;
using MetaBridge.Workloads;
using Microsoft.Extensions.Hosting;

namespace MetaBridge.Gateway.Api;

/// <summary><c>AnalysisService</c>: checks a request here, and has the grains compute it. One instance serves all calls.</summary>
internal sealed class AnalysisEndpoint(Analyst analyst, NodeOptions options, IHostApplicationLifetime lifetime)
    : AnalysisService.AnalysisServiceBase, IDisposable
{
    /// <summary>How many of one stream's requests are computed ahead of the answer that is due.</summary>
    private const int StreamWindow = 8;

    private readonly SemaphoreSlim places = new(options.MaxQueuedAnalyses);

    public override Task<AnalyzeResponse> Analyze(AnalyzeRequest request, ServerCallContext context) =>
        AnalyzeAsync(request, TimeSpan.Zero, context.CancellationToken);

    public override async Task<DerivePriorResponse> DerivePrior(AnalyzeRequest request, ServerCallContext context)
    {
        Refusals.Check(() => PriorPlan.Create(request, options.Limits));
        return DerivePriorResponse.Parser.ParseFrom(
            await ComputeAsync(analyst.DerivePriorAsync, request, TimeSpan.Zero, context.CancellationToken));
    }

    public override async Task AnalyzeMany(
        IAsyncStreamReader<AnalyzeRequest> requestStream,
        IServerStreamWriter<AnalyzeManyResponse> responseStream,
        ServerCallContext context)
    {
        var answers = Channel.CreateBounded<Task<AnalyzeManyResponse>>(StreamWindow);
        _ = ReadAsync(requestStream, answers.Writer, context.CancellationToken);
        try
        {
            // A server that is shutting down answers what it has begun, and then ends the stream.
            while (answers.Reader.Count > 0 || await answers.Reader.WaitToReadAsync(lifetime.ApplicationStopping))
            {
                await responseStream.WriteAsync(await await answers.Reader.ReadAsync(), context.CancellationToken);
                (context.GetHttpContext().Request.Body as AdmittedStream)?.Answered();
            }
        }
        catch (OperationCanceledException) when (lifetime.ApplicationStopping.IsCancellationRequested)
        {
            throw Refusals.ShuttingDown();
        }
    }

    public void Dispose() => places.Dispose();

    private async Task ReadAsync(
        IAsyncStreamReader<AnalyzeRequest> requests, ChannelWriter<Task<AnalyzeManyResponse>> answers, CancellationToken cancellation)
    {
        try
        {
            await foreach (var request in requests.ReadAllAsync(cancellation))
            {
                lifetime.ApplicationStopping.ThrowIfCancellationRequested();
                await answers.WriteAsync(AnswerAsync(request, cancellation), cancellation);
            }
            answers.Complete();
        }
        catch (Exception error)
        {
            answers.Complete(error);
        }
    }

    /// <summary>A stream has flow control, so its requests wait for a place instead of being refused.</summary>
    private async Task<AnalyzeManyResponse> AnswerAsync(AnalyzeRequest request, CancellationToken cancellation)
    {
        try
        {
            return new AnalyzeManyResponse { Response = await AnalyzeAsync(request, Timeout.InfiniteTimeSpan, cancellation) };
        }
        catch (RpcException refusal)
        {
            return new AnalyzeManyResponse { Error = refusal.GetRpcStatus() };
        }
    }

    internal async Task<AnalyzeResponse> AnalyzeAsync(AnalyzeRequest request, TimeSpan patience, CancellationToken cancellation)
    {
        Refusals.Check(() => AnalysisPlan.Create(request, options.Limits));
        return AnalyzeResponse.Parser.ParseFrom(await ComputeAsync(analyst.AnalyzeAsync, request, patience, cancellation));
    }

    private async Task<byte[]> ComputeAsync(
        Func<byte[], CancellationToken, Task<Outcome>> compute, AnalyzeRequest request, TimeSpan patience, CancellationToken cancellation)
    {
        if (!await places.WaitAsync(patience, cancellation))
            throw Refusals.AnalysisQueueFull(options.MaxQueuedAnalyses);
        try
        {
            var outcome = await compute(request.ToByteArray(), cancellation);
            return outcome.Kind == OutcomeKind.Done ? outcome.Result : throw Refusals.NotComputed(outcome);
        }
        finally
        {
            places.Release();
        }
    }
}
