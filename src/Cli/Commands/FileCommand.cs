using System.CommandLine;
using Google.Protobuf;
using MetaBridge.App;
using MetaBridge.Cli.Options;
using MetaBridge.Cli.Output;
using MetaBridge.Tables;

namespace MetaBridge.Cli.Commands;

/// <summary>A command that makes requests of a file and options.</summary>
internal abstract class FileCommand : Command
{
    private readonly Argument<string> file;
    private readonly Option<string> encoding;

    protected FileCommand(string name, string description, string fileDescription, Terminal terminal)
        : base(name, description)
    {
        Terminal = terminal;
        file = this.Argument("FILE", $"{fileDescription} Give - for standard input.");
        encoding = this.Value("--encoding", "NAME", "The file's code page, such as gbk or windows-1251, if it is not Unicode.");
        SetAction((parsed, cancellation) => RunAsync(new Given(parsed), cancellation));
    }

    protected Terminal Terminal { get; }

    /// <summary>One of <see cref="Engine.Rehearsal"/>, if any suits the command.</summary>
    protected Action? Rehearse { get; init; }

    protected abstract Task<int> RunAsync(Given given, CancellationToken cancellation);

    protected Option<bool> DeclarePrintRequest() =>
        this.Flag("--print-request", "Print the JSON request that the file and options amount to, and stop.");

    protected string InputPath(Given given) => given.Text(file);

    protected InputFile Open(Given given, ComputeChoices compute, CancellationToken cancellation)
    {
        if (Rehearse is not null && compute.Server is null && (compute.Threads ?? Environment.ProcessorCount) > 1)
            new Thread(Rehearse.Invoke) { IsBackground = true }.Start();
        string path = InputPath(given);
        var opened = path == "-"
            ? ReadStandardInput(compute, given.Text(encoding), cancellation)
            : InputFile.Open(path, compute.FileLimits, given.Text(encoding));
        opened.WarnOfEncoding(Terminal);
        return opened;
    }

    /// <summary>Prints a request, indented unless it has to fit on a line.</summary>
    protected void Print(IMessage request, bool oneLine) => Terminal.Output.WriteLine(JsonText.OfRequest(request, indented: !oneLine));

    /// <summary>Reads on another thread, because a read that waits for input cannot be cancelled.</summary>
    private InputFile ReadStandardInput(ComputeChoices compute, string? codePage, CancellationToken cancellation) =>
        Task.Run(() => InputFile.Read("standard input", Terminal.OpenInput(), compute.FileLimits, codePage), cancellation)
            .WaitAsync(cancellation).GetAwaiter().GetResult();
}
