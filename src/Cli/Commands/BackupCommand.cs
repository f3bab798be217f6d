using System.CommandLine;
using MetaBridge.Cli.Options;
using MetaBridge.Gateway;

namespace MetaBridge.Cli.Commands;

/// <summary><c>metabridge backup</c>: copies a SQLite store.</summary>
internal sealed class BackupCommand : Command
{
    private readonly Terminal terminal;
    private readonly Argument<string> file;
    private readonly Option<string> dataDirectory;

    public BackupCommand(Terminal terminal)
        : base("backup", "Copy the jobs of a data directory into one file, also while a server uses it.")
    {
        this.terminal = terminal;
        file = this.Argument("FILE", "The new file. To restore it, make it jobs.db in an empty directory.");
        dataDirectory = this.Value("--data-dir", "DIR", "The directory to copy. Default: the one that serve uses.");
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult arguments, CancellationToken cancellation)
    {
        var directory = arguments.GetValue(dataDirectory) ?? Variable("METABRIDGE_DATA_DIR");
        if (directory is null && Variable("METABRIDGE_DATABASE") is not null)
        {
            terminal.Fail("METABRIDGE_DATABASE keeps the jobs in PostgreSQL. Back that up with pg_dump, or give --data-dir.");
            return ExitStatus.BadInput;
        }
        if (arguments.GetValue(file) is not { Length: > 0 } target)
        {
            terminal.Fail("FILE is empty. Give the name of a new file.");
            return ExitStatus.BadInput;
        }
        try
        {
            var jobs = await Backup.WriteAsync(directory, target, cancellation);
            terminal.Note($"Copied {jobs:N0} {(jobs == 1 ? "job" : "jobs")} to {target}.");
            return ExitStatus.Done;
        }
        catch (NodeStartException refusal)
        {
            terminal.Fail(refusal.Message);
            return ExitStatus.Failed;
        }
    }

    private string? Variable(string name) => terminal.Variable(name) is { Length: > 0 } text ? text : null;
}
