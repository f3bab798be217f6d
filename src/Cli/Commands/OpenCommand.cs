using System.CommandLine;
using System.ComponentModel;
using System.Diagnostics;
using MetaBridge.Cli.Options;
using MetaBridge.Gateway;
using MetaBridge.Tables;
using MetaBridge.Workbench;

namespace MetaBridge.Cli.Commands;

/// <summary><c>metabridge open</c>: a server on loopback for one person, and a browser on its workbench.</summary>
internal sealed class OpenCommand : Command
{
    private readonly Terminal terminal;
    private readonly Argument<string?> file = new("FILE")
    {
        Description = "A table or a JSON request to start with.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> port;
    private readonly Option<string> dataDirectory;
    private readonly Option<bool> noBrowser;

    public OpenCommand(Terminal terminal)
        : base("open", "Open the workbench in a browser: drop a table, see the answer, and move the weight of borrowing.")
    {
        this.terminal = terminal;
        Add(file);
        port = this.Value("--port", "PORT", "The port, on this machine alone. Default: a free one.");
        dataDirectory = this.Value("--data-dir", "DIR", "Keep jobs in this directory. Default: they last until the command ends.");
        noBrowser = this.Flag("--no-browser", "Only print the address.");
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var given = new Given(parsed);
        int httpPort = (int)(given.Whole(port, 0, ushort.MaxValue) ?? 0);
        given.ThrowIfBad();
        var limits = new FileLimits((long)new NodeOptions().MaxMessageMegabytes << 20, int.MaxValue);
        var opened = parsed.GetValue(file) is { } path ? InputFile.Open(path, limits) : null;
        var temporary = given.Text(dataDirectory) is null ? Directory.CreateTempSubdirectory("metabridge-") : null;
        var options = new NodeOptions
        {
            GrpcPort = 0,
            HttpPort = httpPort,
            DataDirectory = given.Text(dataDirectory) ?? temporary!.FullName,
            ApiKeys = terminal.Variable("METABRIDGE_API_KEYS") is { Length: > 0 } keys ? keys : null,
            Routes = routes => WorkbenchRoutes.Map(routes, opened),
        };
        try
        {
            await using var node = await ServerNode.StartAsync(options, cancellation);
            var address = node.HttpUrl ?? throw new InputException("open", "Kestrel's own endpoints are set. Unset them, or use serve.");
            terminal.Note($"The workbench is at {address}");
            terminal.Note($"Press Ctrl-C to stop it.{(temporary is null ? "" : " Its jobs end with it, unless you give --data-dir.")}");
            if (!given.Flag(noBrowser))
                StartBrowser(address);

            using var ended = CancellationTokenSource.CreateLinkedTokenSource(cancellation, node.Stopping);
            await Task.Delay(Timeout.Infinite, ended.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return cancellation.IsCancellationRequested ? ExitStatus.Done : ExitStatus.Failed;
        }
        catch (NodeStartException refusal)
        {
            terminal.Fail(refusal.Message.Replace("--listen, --grpc-port and --http-port", port.Name));
            return refusal.Failure == StartFailure.BadOption ? ExitStatus.BadInput : ExitStatus.Failed;
        }
        finally
        {
            temporary?.Delete(recursive: true);
        }
    }

    /// <summary>The program that BROWSER names, or else the system's own choice.</summary>
    private void StartBrowser(Uri address)
    {
        var start = terminal.Variable("BROWSER") is { Length: > 0 } program
            ? new ProcessStartInfo(program, [address.AbsoluteUri])
            : new ProcessStartInfo(address.AbsoluteUri) { UseShellExecute = true };
        try
        {
            Process.Start(start)?.Dispose();
        }
        catch (Win32Exception)
        {
            terminal.Warn("no browser could be started. Open the address in yours.");
        }
    }
}
