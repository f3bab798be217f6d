using System.CommandLine;
using MetaBridge.Cli.Options;
using MetaBridge.Cli.Output;
using MetaBridge.Cli.Running;
using MetaBridge.Tables;
using MetaBridge.V1;

namespace MetaBridge.Cli.Commands;

/// <summary>
/// <c>metabridge analyze</c>. A table analysed in process is over in a blink, so that path stays synchronous, and keeps whatever
/// needs JSON, gRPC or reports in methods of their own: the runtime loads those libraries only when it compiles such a method.
/// </summary>
internal sealed class AnalyzeCommand : FileCommand
{
    private readonly StudyOptions studyOptions;
    private readonly SettingOptions settingOptions;
    private readonly Option<string> unitSd;
    private readonly Option<bool> densities;
    private readonly Option<bool> poolingCurve;
    private readonly OutputOptions outputOptions;
    private readonly Option<bool> printRequest;
    private readonly VenueOptions venueOptions;

    public AnalyzeCommand(Terminal terminal)
        : base("analyze", "Estimate the target effect from a table of studies or a request.",
            "A table of studies (CSV, TSV, xlsx, RevMan export), a JSON request, or one request a line (.jsonl).", terminal)
    {
        studyOptions = new StudyOptions(this);
        settingOptions = new SettingOptions(this);
        unitSd = this.Value("--unit-sd", "SD",
            "The standard error of a one-patient study, for the effective sample size. Default: from the target studies.");
        densities = this.Flag("--densities", "Add the prior and posterior curves to --json.");
        poolingCurve = this.Flag("--pooling-curve", "Add the estimate at each p(M1) from 0 to 1 to --json.");
        outputOptions = new OutputOptions(this);
        printRequest = DeclarePrintRequest();
        venueOptions = new VenueOptions(this, readsFile: true, hasJobs: false);
    }

    protected override Task<int> RunAsync(Given given, CancellationToken cancellation)
    {
        var table = studyOptions.Read(given);
        var settings = settingOptions.Read(given);
        double? unit = given.Number(unitSd);
        var output = outputOptions.Read(given);
        outputOptions.RefuseWith(given, printRequest);
        var venue = venueOptions.Read(given, Terminal);
        given.ThrowIfBad();
        if (output.Format != OutputFormat.Json && !given.Flag(printRequest))
            given.WarnIfAny(Terminal, "curves are written with --json only.", densities, poolingCurve);

        Analysis Complete(AnalyzeRequest request, IRequestSource source)
        {
            var origin = new Origin(source, holdsAnalysis: true);
            settings.ApplyTo(request, origin);
            if (unit is not null)
                request.UnitSd = origin.From(unitSd.Name, "unit_sd", unit.Value);
            request.IncludeDensities |= given.Flag(densities);
            request.IncludePoolingCurve |= given.Flag(poolingCurve);
            return new Analysis(request, origin);
        }

        var file = Open(given, venue, cancellation);
        if (file.Kind is InputKind.Json or InputKind.JsonLines)
        {
            studyOptions.WarnThatNoneApply(given, Terminal, file);
            return RunJsonAsync(file, json => Complete(json.ParseFor<AnalyzeRequest>(Name), json), given, output, venue, cancellation);
        }

        var studies = StudyTable.Read(file, table, Terminal);
        return Task.FromResult(RunOne(Complete(studies.Request, studies), given, output, venue, cancellation));
    }

    private async Task<int> RunJsonAsync(
        InputFile file, Func<JsonRequest, Analysis> read, Given given, OutputChoices output, Venue venue, CancellationToken cancellation)
    {
        if (file.Kind == InputKind.Json)
            return RunOne(read(JsonRequest.Whole(file)), given, output, venue, cancellation);
        if (output.Draws)
            throw new InputException(file.Name, "--report and --plots show one analysis, and this file holds one a line.");
        if (!given.Flag(printRequest))
            return await new AnalysisBatch(Terminal, output.Format, venue).RunAsync(file, read, cancellation);
        foreach (var line in JsonRequest.Lines(file))
            Print(read(line).Checked(venue.Limits), oneLine: true);
        return ExitStatus.Done;
    }

    private int RunOne(Analysis analysis, Given given, OutputChoices output, Venue venue, CancellationToken cancellation)
    {
        if (given.Flag(printRequest))
        {
            Print(analysis.Checked(venue.Limits), oneLine: output.Format == OutputFormat.Json);
            return ExitStatus.Done;
        }

        // A report needs the curves, but standard output gets them only if they were asked for.
        var request = analysis.Request;
        var (keepDensities, keepCurve) = (request.IncludeDensities, request.IncludePoolingCurve);
        request.IncludeDensities |= output.Draws;
        request.IncludePoolingCurve |= output.Draws;
        var response = venue.Server is null ? analysis.Run(venue.Limits, cancellation) : RunOnServer(analysis, venue.Server, cancellation);
        var shown = output.Draws ? Without(response, keepDensities, keepCurve) : response;
        AnalysisWriter.For(output.Format, Terminal.Output).Write(shown, line: null);
        Terminal.Output.Flush();
        foreach (var warning in response.Warnings)
            Terminal.Warn(warning.Message);
        if (output.Draws)
            ReportFiles.Write(request, response, output, Terminal);
        return ExitStatus.Done;
    }

    private AnalyzeResponse RunOnServer(Analysis analysis, Uri address, CancellationToken cancellation)
    {
        using var server = new Server(address, Terminal);
        return analysis.RunAsync(server, cancellation).GetAwaiter().GetResult();
    }

    private static AnalyzeResponse Without(AnalyzeResponse response, bool keepDensities, bool keepCurve)
    {
        var shown = response.Clone();
        if (!keepDensities)
            shown.Densities = null;
        if (!keepCurve)
            shown.PoolingCurve.Clear();
        return shown;
    }
}
