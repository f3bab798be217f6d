using Google.Protobuf;
using MetaBridge.Engine;
using MetaBridge.V1;

namespace MetaBridge.Workloads;

/// <summary>A checked analysis: four models that can be fitted apart, and their combination into the response.</summary>
public sealed class AnalysisPlan
{
    /// <summary>The number of parts that <see cref="Fit"/> takes: M1 to M4.</summary>
    public const int Components = Engine.ModelWeights.Count;

    private readonly AnalysisInput input;
    private readonly List<Warning> studyWarnings;
    private readonly Engine.Prior prior;
    private readonly Evidence evidence;

    private AnalysisPlan(AnalysisInput input, List<Warning> studyWarnings)
    {
        (this.input, this.studyWarnings, prior) = (input, studyWarnings, input.Request.Prior.ToEngine());
        evidence = new(input.Source.Estimates, input.Target.Estimates, prior.Effect, prior.Heterogeneity);
    }

    /// <summary>The request with defaults filled in.</summary>
    public AnalyzeRequest Request => input.Request;

    /// <exception cref="InvalidRequestException">The request is bad or past a limit.</exception>
    public static AnalysisPlan Create(AnalyzeRequest request, Limits limits)
    {
        var checks = new Checks();
        var input = new AnalysisInput(request, prefix: "", limits, checks);
        checks.ThrowIfFailed();
        return new(input, checks.Warnings);
    }

    /// <summary>Fits one component, from 0, on the calling thread. The result is a few kB of protobuf at most.</summary>
    /// <exception cref="ArithmeticException">The data and priors are too far apart for double precision.</exception>
    public byte[] Fit(int component, CancellationToken cancellation)
    {
        var (sourceEdges, targetEdges, error) = ModelFit.TracedSearch(evidence, (Engine.Model)component, cancellation);
        return new ComponentFit { SourceEdges = { sourceEdges }, TargetEdges = { targetEdges }, Error = error }.ToByteArray();
    }

    /// <summary>Weighs the fits, given in component order, and summarises the average.</summary>
    public AnalyzeResponse Combine(IReadOnlyList<byte[]> fits, CancellationToken cancellation) => Respond(
        [.. fits.Select(ComponentFit.Parser.ParseFrom).Select(fit => new FitRules([.. fit.SourceEdges], [.. fit.TargetEdges], fit.Error))],
        cancellation);

    /// <summary>Fits and combines on the calling thread, with the same result to the byte.</summary>
    public AnalyzeResponse Run(CancellationToken cancellation) => Respond(ModelFit.SearchAll(evidence, cancellation), cancellation);

    private AnalyzeResponse Respond(FitRules[] rules, CancellationToken cancellation)
    {
        var analysis = new Analysis(evidence, input.Target.Estimates, prior.Weights, rules);
        return new AnalysisResponder(input, prior, analysis).Respond(studyWarnings, cancellation);
    }
}
