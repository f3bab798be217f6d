using MetaBridge.Cli.Options;
using MetaBridge.Gateway;

namespace MetaBridge.Cli.Running;

/// <summary>
/// Gives a command its jobs: a server's, or those of a node that runs inside this process for as long as the command does.
/// </summary>
internal static class JobHost
{
    public static async Task<int> UseAsync(
        ComputeChoices compute, Terminal terminal, Func<IJobs, Task<int>> work, CancellationToken cancellation)
    {
        if (compute.Server is not null)
        {
            using var server = new Server(compute.Server, terminal);
            return await work(server);
        }

        try
        {
            await using var node = await EmbeddedNode.StartAsync(compute.DataDirectory, compute.Threads, compute.Limits, cancellation);
            return await work(node.Jobs);
        }
        catch (NodeStartException refusal)
        {
            terminal.Fail(refusal.Message);
            return refusal.Failure == StartFailure.BadOption ? ExitStatus.BadInput : ExitStatus.Failed;
        }
    }
}
