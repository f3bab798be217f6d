using System.Text;
using Google.Protobuf;

namespace MetaBridge.Cli.Tests;

/// <summary>What a command did.</summary>
public sealed record Outcome(int Status, string Output, string Error)
{
    public string[] Lines => Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    public string[] Errors => [.. Error.Split('\n').Where(line => line.StartsWith("error: ", StringComparison.Ordinal))];

    public Outcome Succeeded()
    {
        Assert.True(Status == 0, $"Status {Status}: {Error}");
        return this;
    }

    public List<T> Messages<T>()
        where T : IMessage, new() => [.. Succeeded().Lines.Select(JsonParser.Default.Parse<T>)];

    /// <summary>Asserts this status, no results, and one error for each of these beginnings, in order.</summary>
    public void Refused(int status, params string[] beginnings)
    {
        Assert.True(Status == status && Errors.Length == beginnings.Length, $"Status {Status}: {Error}");
        Assert.Empty(Output);
        Assert.All(beginnings.Zip(Errors), pair => Assert.StartsWith($"error: {pair.First}", pair.Second));
        Assert.DoesNotContain("   at ", Error);
    }
}

/// <summary>Runs commands in process, with a folder of their own.</summary>
public abstract class CommandTest : IDisposable
{
    protected const string Header = "study,population,treatment_events,treatment_total,control_events,control_total\n";

    protected static readonly TimeSpan Limit = TimeSpan.FromSeconds(90);

    protected static string Migraine => Repository.PathOf("examples/migraine.csv");

    protected static string Calibration => Repository.PathOf("examples/paper-calibration.json");

    protected string Folder { get; } = Directory.CreateTempSubdirectory("metabridge-cli-").FullName;

    protected Dictionary<string, string> Variables { get; } = [];

    protected string Input { get; set; } = "";

    protected bool Interactive { get; set; }

    /// <summary>Presses Ctrl-C at the first result.</summary>
    protected bool InterruptOnOutput { get; set; }

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    protected string PathOf(string name) => Path.Combine(Folder, name);

    protected string Save(string name, string content)
    {
        File.WriteAllText(PathOf(name), content);
        return PathOf(name);
    }

    /// <summary>Splits each piece at its spaces, unless it is a path. Messages name files without the folder.</summary>
    protected async Task<Outcome> Run(params string[] pieces)
    {
        string[] arguments = [.. pieces.SelectMany(p => Path.IsPathRooted(p) ? [p] : p.Split(' ', StringSplitOptions.RemoveEmptyEntries))];
        using var interrupt = new CancellationTokenSource();
        using var output = new WatchedStream(InterruptOnOutput ? interrupt : null);
        using var error = new StringWriter { NewLine = "\n" };
        var terminal = new Terminal(output, error)
        {
            OpenInput = () => new MemoryStream(Encoding.UTF8.GetBytes(Input)),
            Variable = Variables.GetValueOrDefault,
            IsInteractive = () => Interactive,
        };
        int status = await Task.Run(() => Application.RunAsync(arguments, terminal, interrupt.Token)).WaitAsync(Limit);
        return new Outcome(status, Encoding.UTF8.GetString(output.ToArray()),
            error.ToString().Replace(Folder + Path.DirectorySeparatorChar, ""));
    }

    private sealed class WatchedStream(CancellationTokenSource? interrupt) : MemoryStream
    {
        public override void Flush()
        {
            if (Length > 0)
                interrupt?.Cancel();
        }
    }
}
