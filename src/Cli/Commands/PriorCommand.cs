using System.CommandLine;
using MetaBridge.App;
using MetaBridge.Cli.Options;
using MetaBridge.Cli.Output;
using MetaBridge.Cli.Running;
using MetaBridge.V1;

namespace MetaBridge.Cli.Commands;

/// <summary><c>metabridge prior</c>.</summary>
internal sealed class PriorCommand : FileCommand
{
    private readonly StudyOptions studyOptions;
    private readonly SettingOptions settingOptions;
    private readonly Option<bool> densities;
    private readonly Option<string> export;
    private readonly OutputOptions outputOptions;
    private readonly Option<bool> printRequest;
    private readonly ComputeOptions computeOptions;

    public PriorCommand(Terminal terminal)
        : base("prior", "Derive a prior for a new study from the source alone, and say what it is worth.",
            "A table of source studies, or a JSON request for an analysis with no target studies.", terminal)
    {
        studyOptions = new StudyOptions(this);
        settingOptions = new SettingOptions(this, scope: SettingScope.DerivedPrior);
        densities = this.Flag("--densities", "Add the curves of the prior and of its mixture to --json.");
        export = this.Value("--export", "FILE.json", "Also write the mixture as RBesT's JSON, which --source-prior reads.");
        outputOptions = new OutputOptions(this);
        printRequest = DeclarePrintRequest();
        computeOptions = new ComputeOptions(this, readsFile: true, hasJobs: false);
    }

    protected override Task<int> RunAsync(Given given, CancellationToken cancellation)
    {
        var table = studyOptions.Read(given);
        var settings = settingOptions.Read(given) with { IncludeDensities = given.Flag(densities) };
        var output = outputOptions.Read(given);
        outputOptions.RefuseWith(given, printRequest);
        given.RefuseTogether(printRequest, export);
        string? exportPath = given.Text(export);
        if (exportPath is not null && WhyNotWritable(exportPath, InputPath(given)) is { } reason)
            given.Refuse($"{export.Name} {exportPath}", reason);
        var compute = computeOptions.Read(given, Terminal);
        given.ThrowIfBad();
        if (output.Format != OutputFormat.Json && !given.Flag(printRequest))
            given.WarnIfAny(Terminal, "curves are written with --json only.", densities);

        var file = Open(given, compute, cancellation);
        studyOptions.WarnIfNoneApply(given, Terminal, file);
        var asked = PriorDerivation.Read(file, table, settings, Terminal);
        if (!given.Flag(printRequest))
            return DeriveAsync(asked, output, exportPath, compute, cancellation);
        Print(asked.Checked(compute.Limits), oneLine: output.Format == OutputFormat.Json);
        return Task.FromResult(ExitStatus.Done);
    }

    private static string? WhyNotWritable(string path, string input) => OutputOptions.WhyNotWritable(path, "mixture", ".json")
        ?? (File.Exists(input) && Path.GetFullPath(path) == Path.GetFullPath(input) ? "this would write over the request." : null);

    private async Task<int> DeriveAsync(
        PriorDerivation asked, OutputChoices output, string? exportPath, ComputeChoices compute, CancellationToken cancellation)
    {
        var derivation = output.Draws ? asked.ForReport() : asked;
        using var server = compute.Server is null ? null : new Server(compute.Server, Terminal);
        var response = server is null
            ? derivation.Run(compute.Limits, cancellation)
            : await derivation.RunAsync(server.DerivePriorAsync, cancellation);
        Write(asked.AsAsked(response), output.Format);
        foreach (var warning in response.Warnings)
            Terminal.Warn(warning.Message);
        if (exportPath is not null)
        {
            await File.WriteAllTextAsync(exportPath, RBesTJson.Write(PriorDerivation.MixtureOf(response)), cancellation);
            Terminal.Note($"Wrote {exportPath}.");
        }

        if (output.Draws)
            ReportFiles.Write(derivation.ReportOf(response), output, Terminal);
        return ExitStatus.Done;
    }

    private void Write(DerivePriorResponse response, OutputFormat format)
    {
        if (format == OutputFormat.Csv)
            new AnalysisCsv(Terminal.Output).Write(response);
        else
            Terminal.Output.WriteLine(format == OutputFormat.Json ? JsonText.Of(response) : DerivedPriorText.Of(response));
        Terminal.Output.Flush();
    }
}
