using MetaBridge.Cli.Options;
using MetaBridge.V1;

namespace MetaBridge.Cli.Output;

/// <summary>Writes analyses, one after another.</summary>
internal abstract class AnalysisWriter
{
    public static AnalysisWriter For(OutputFormat format, Utf8Output output) => format switch
    {
        OutputFormat.Json => new AnalysisJson(output),
        OutputFormat.Csv => new AnalysisCsv(output),
        _ => new AnalysisText(output),
    };

    /// <param name="line">The request's line, in a file that has one a line.</param>
    public abstract void Write(AnalyzeResponse response, int? line);

    /// <summary>Takes the place of a line's result.</summary>
    public abstract void WriteError(Google.Rpc.Status error, int line);

    private sealed class AnalysisJson(Utf8Output output) : AnalysisWriter
    {
        public override void Write(AnalyzeResponse response, int? line) => output.WriteLine(JsonText.Of(response));

        public override void WriteError(Google.Rpc.Status error, int line) =>
            output.WriteLine(JsonText.Of(new AnalyzeManyResponse { Error = error }));
    }
}
