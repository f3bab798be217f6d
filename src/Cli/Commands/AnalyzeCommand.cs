using System.CommandLine;
using MetaBridge.App;
using MetaBridge.Cli.Options;
using MetaBridge.Cli.Output;
using MetaBridge.Cli.Running;
using MetaBridge.Tables;

namespace MetaBridge.Cli.Commands;

/// <summary>
/// <c>metabridge analyze</c>. A table analysed in process is over in a blink, so that path stays synchronous, and keeps whatever
/// needs JSON, gRPC or reports in methods of their own: the runtime loads those libraries only when it compiles such a method.
/// </summary>
internal sealed class AnalyzeCommand : FileCommand
{
    private readonly StudyOptions studyOptions;
    private readonly SettingOptions settingOptions;
    private readonly Option<bool> eachTarget;
    private readonly Option<bool> densities;
    private readonly Option<bool> poolingCurve;
    private readonly OutputOptions outputOptions;
    private readonly Option<bool> printRequest;
    private readonly ComputeOptions computeOptions;

    public AnalyzeCommand(Terminal terminal)
        : base("analyze", "Estimate the target effect from a table of studies or a request.",
            "A table of studies (CSV, TSV, xlsx, RevMan export), a JSON request, or one request a line (.jsonl).", terminal)
    {
        studyOptions = new StudyOptions(this);
        settingOptions = new SettingOptions(this);
        eachTarget = this.Flag("--each-target", "Take every population of a table as the target in turn, borrowing from the rest.");
        densities = this.Flag("--densities", "Add the prior and posterior curves to --json.");
        poolingCurve = this.Flag("--pooling-curve", "Add the estimate at each p(M1) from 0 to 1 to --json.");
        outputOptions = new OutputOptions(this);
        printRequest = DeclarePrintRequest();
        computeOptions = new ComputeOptions(this, readsFile: true, hasJobs: false);
        Rehearse = Engine.Rehearsal.OfAnalysis;
    }

    protected override Task<int> RunAsync(Given given, CancellationToken cancellation)
    {
        var table = studyOptions.Read(given);
        var settings = settingOptions.Read(given) with
        {
            IncludeDensities = given.Flag(densities),
            IncludePoolingCurve = given.Flag(poolingCurve),
        };
        var output = outputOptions.Read(given);
        outputOptions.RefuseWith(given, printRequest);
        var compute = computeOptions.Read(given, Terminal);
        if (given.Flag(eachTarget) && ChoosesTarget(table, settings))
            given.Refuse(eachTarget.Name, "cannot be given together with --target, --target-name, --trial or --source-prior.");
        given.ThrowIfBad();
        if (output.Format != OutputFormat.Json && !given.Flag(printRequest))
            given.WarnIfAny(Terminal, "curves are written with --json only.", densities, poolingCurve);

        var file = Open(given, compute, cancellation);
        studyOptions.WarnIfNoneApply(given, Terminal, file);
        if (given.Flag(eachTarget))
            return RunEachAsync(EachTarget.Read(file, table, settings, Terminal), given, output, compute, cancellation);
        return file.Kind == InputKind.JsonLines
            ? RunLinesAsync(file, settings, given, output, compute, cancellation)
            : Task.FromResult(RunOne(Analysis.Read(file, table, settings, Terminal), given, output, compute, cancellation));
    }

    private static bool ChoosesTarget(TableOptions table, SettingChoices settings) =>
        table.Targets.Count > 0 || settings is { Trial: not null } or { SourcePrior: not null } or { Names.Target.Length: > 0 };

    private Task<int> RunEachAsync(
        IEnumerable<Analysis> analyses, Given given, OutputChoices output, ComputeChoices compute, CancellationToken cancellation)
    {
        if (!given.Flag(printRequest))
            return new EachTargetRun(Terminal, output, compute).RunAsync(analyses, cancellation);
        foreach (var analysis in analyses)
            Print(analysis.Checked(compute.Limits), oneLine: true);
        return Task.FromResult(ExitStatus.Done);
    }

    private async Task<int> RunLinesAsync(
        InputFile file, SettingChoices settings, Given given, OutputChoices output, ComputeChoices compute, CancellationToken cancellation)
    {
        if (output.Draws)
            throw new InputException(file.Name, "--report and --plots show one analysis, and this file holds one a line.");
        Analysis Read(JsonRequest line) => Analysis.Read(line, settings, Terminal);
        if (!given.Flag(printRequest))
            return await new AnalysisBatch(Terminal, output.Format, compute).RunAsync(file, Read, cancellation);
        foreach (var line in JsonRequest.Lines(file))
            Print(Read(line).Checked(compute.Limits), oneLine: true);
        return ExitStatus.Done;
    }

    private int RunOne(Analysis asked, Given given, OutputChoices output, ComputeChoices compute, CancellationToken cancellation)
    {
        if (given.Flag(printRequest))
        {
            Print(asked.Checked(compute.Limits), oneLine: output.Format == OutputFormat.Json);
            return ExitStatus.Done;
        }

        var analysis = output.Draws ? asked.ForReport() : asked;
        var response = Analyst.Run(analysis, compute, Terminal, cancellation);
        Writers.OfAnalyses(output.Format, Terminal.Output).Write(output.Draws ? asked.AsAsked(response) : response, line: null);
        Terminal.Output.Flush();
        foreach (var warning in response.Warnings)
            Terminal.Warn(warning.Message);
        if (output.Format != OutputFormat.Text && SettingsText.Rule(response.Settings) is { } rule)
            Terminal.Note(rule);
        if (output.Draws)
            ReportFiles.Write(analysis, response, output, Terminal);
        return ExitStatus.Done;
    }
}
