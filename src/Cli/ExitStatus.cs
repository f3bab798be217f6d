using Grpc.Core;
using MetaBridge.Tables;

namespace MetaBridge.Cli;

/// <summary>The exit statuses, and the message and status for each kind of failure.</summary>
internal static class ExitStatus
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int BadInput = 2;
    public const int ServerUnavailable = 3;
    public const int Interrupted = 130;

    private const int MostProblemsShown = 200;

    public static int Explain(Exception failure, Terminal terminal, CancellationToken cancellation)
    {
        if (cancellation.IsCancellationRequested)
        {
            terminal.Note("Interrupted.");
            return Interrupted;
        }

        switch (failure)
        {
            case InputException input:
                foreach (var problem in input.Problems.Take(MostProblemsShown))
                    terminal.Fail(Remedies.Word(problem));
                if (input.Problems.Count > MostProblemsShown)
                    terminal.Fail($"and {input.Problems.Count - MostProblemsShown} more.");
                return BadInput;
            case RpcException refusal:
                return Explain(refusal, terminal);
            case ArithmeticException or IOException or UnauthorizedAccessException:
                terminal.Fail(failure.Message);
                return Failed;
            default:
                terminal.Fail($"unexpected {failure.GetType().Name}: {failure.Message}");
                terminal.Note(terminal.Variable("METABRIDGE_DEBUG") is null
                    ? "Set METABRIDGE_DEBUG=1 to see where."
                    : failure.StackTrace ?? "");
                return Failed;
        }
    }

    private static int Explain(RpcException refusal, Terminal terminal)
    {
        string detail = refusal.Status.Detail;
        var (status, message) = refusal.StatusCode switch
        {
            StatusCode.InvalidArgument or StatusCode.NotFound or StatusCode.AlreadyExists or StatusCode.OutOfRange => (BadInput, detail),
            StatusCode.Unauthenticated or StatusCode.PermissionDenied
                => (ServerUnavailable, $"the server refuses access: {detail} The key is taken from METABRIDGE_API_KEY."),
            StatusCode.ResourceExhausted => (ServerUnavailable, $"the server refuses: {detail}"),
            _ when refusal.Status.DebugException is { } cause && refusal.StatusCode != StatusCode.DeadlineExceeded
                => (ServerUnavailable, $"cannot reach the server: {cause.GetBaseException().Message.TrimEnd('.')}. "
                    + "--server takes its gRPC port, 5080 by default."),
            StatusCode.Unavailable or StatusCode.DeadlineExceeded => (ServerUnavailable, $"the server does not answer. {detail}"),
            StatusCode.Unimplemented
                => (ServerUnavailable, $"this is not a MetaBridge server's gRPC port, or its release is too old. {detail}"),
            _ => (Failed, detail),
        };
        terminal.Fail(message.TrimEnd());
        return status;
    }
}
