using MetaBridge.V1;

namespace MetaBridge.App;

/// <summary>Writes analyses, one after another.</summary>
public abstract class AnalysisWriter
{
    /// <param name="line">The request's line, in a file that has one a line.</param>
    public abstract void Write(AnalyzeResponse response, int? line);

    /// <summary>Takes the place of a line's result.</summary>
    public abstract void WriteError(Exception failure, int line);
}

/// <summary>Analyses as JSON, one a line.</summary>
public sealed class AnalysisJson(Utf8Output output) : AnalysisWriter
{
    public override void Write(AnalyzeResponse response, int? line) => output.Json(response).Write("\n"u8);

    public override void WriteError(Exception failure, int line) =>
        output.WriteLine(JsonText.Of(new AnalyzeManyResponse { Error = Refusals.StatusOf(failure) }));
}
