using System.Text;
using Google.Protobuf.WellKnownTypes;
using Google.Rpc;
using Grpc.Core;
using Grpc.Core.Interceptors;
using MetaBridge.Grains;

namespace MetaBridge.Gateway.Api;

/// <summary>
/// Keeps faults' messages from the log and the caller, and refusals within the 8 kB of trailers that gRPC clients accept.
/// </summary>
internal sealed class ErrorInterceptor(NodeContext node) : Interceptor
{
    // The message travels twice: percent-encoded, at up to 3 times its size, and with the details in base 64, at 4/3.
    private const int MessageBytes = 700;
    private const int ViolationBytes = 3200;

    public override async Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
        TRequest request, ServerCallContext context, UnaryServerMethod<TRequest, TResponse> continuation)
    {
        TResponse? response = null;
        await GuardAsync(async () => response = await continuation(request, context), context);
        return response!;
    }

    public override Task ServerStreamingServerHandler<TRequest, TResponse>(
        TRequest request,
        IServerStreamWriter<TResponse> responseStream,
        ServerCallContext context,
        ServerStreamingServerMethod<TRequest, TResponse> continuation) =>
        GuardAsync(() => continuation(request, responseStream, context), context);

    public override Task DuplexStreamingServerHandler<TRequest, TResponse>(
        IAsyncStreamReader<TRequest> requestStream,
        IServerStreamWriter<TResponse> responseStream,
        ServerCallContext context,
        DuplexStreamingServerMethod<TRequest, TResponse> continuation) =>
        GuardAsync(() => continuation(requestStream, responseStream, context), context);

    private static RpcException Shorten(Google.Rpc.Status status)
    {
        var note = "";
        if (status.GetDetail<BadRequest>() is { FieldViolations: var all } && all.Sum(bad => bad.CalculateSize()) > ViolationBytes)
        {
            var bytes = 0;
            var kept = new BadRequest { FieldViolations = { all.TakeWhile(bad => (bytes += bad.CalculateSize() + 3) <= ViolationBytes) } };
            var info = status.GetDetail<ErrorInfo>();
            info.Metadata["omitted_violations"] = $"{all.Count - kept.FieldViolations.Count}";
            status.Details.Clear();
            status.Details.Add([Any.Pack(info), Any.Pack(kept)]);
            note = $" ({all.Count} bad fields in all)";
        }
        if (Encoding.UTF8.GetByteCount(status.Message) > MessageBytes)
        {
            var bytes = 0;
            var start = status.Message.EnumerateRunes().TakeWhile(rune => (bytes += rune.Utf8SequenceLength) <= MessageBytes);
            status.Message = $"{string.Concat(start)}...{note}";
        }
        return status.ToRpcException();
    }

    private async Task GuardAsync(Func<Task> call, ServerCallContext context)
    {
        try
        {
            await call();
        }
        catch (RpcException refusal) when (refusal.GetRpcStatus() is { } status)
        {
            var http = context.GetHttpContext();
            ErrorResponses.AdviseRetry(http, status);
            throw ApiGate.IsJson(http) ? refusal : Shorten(status);
        }
        catch (OutOfMemoryException)
        {
            node.Log.OutOfMemory();
            var refusal = Refusals.MemoryFull();
            ErrorResponses.AdviseRetry(context.GetHttpContext(), refusal.GetRpcStatus()!);
            throw refusal;
        }
        catch (Exception error) when (error is not RpcException)
        {
            // A caller that goes away in mid-message shows as an IOException, at times before the token says so.
            if (context.CancellationToken.IsCancellationRequested || error is IOException)
                throw new RpcException(Grpc.Core.Status.DefaultCancelled);
            node.Log.Fault(error);
            throw Refusals.Internal();
        }
    }
}
