using MetaBridge.Tables;
using MetaBridge.V1;

namespace MetaBridge.App;

/// <summary>Protobuf passes over fields that it does not know, so a server of the first release would answer another question.</summary>
internal static class OlderServers
{
    private const string FirstEngine = "1.0.0";

    /// <summary>Whether an engine would answer this job under the normal likelihood, although it asks for the exact one.</summary>
    public static bool LacksLikelihood(string? engine, Job request) =>
        engine == FirstEngine && request.Describe().Analysis(request)?.Likelihood == Likelihood.Exact;

    public static AnalyzeResponse Check(AnalyzeRequest request, AnalyzeResponse response)
    {
        Check(response.EngineVersion, request.Estimand, request.Likelihood, request.Success, request.SourcePrior);
        return response;
    }

    /// <param name="submitted">The server's answer to it.</param>
    public static Job Check(Job request, Job submitted)
    {
        if (request.Describe().Analysis(request) is { } analysis)
            Check(submitted.EngineVersion, analysis.Estimand, analysis.Likelihood, analysis.Success, analysis.SourcePrior);
        else if (request.Simulation is { } simulation)
            Check(submitted.EngineVersion, simulation.Estimand, simulation.Likelihood, simulation.Success, simulation.SourcePrior);
        return submitted;
    }

    private static void Check(string engine, Estimand estimand, Likelihood likelihood, SuccessRule? rule, EffectPrior? sourcePrior)
    {
        string? unknown = estimand is Estimand.Trial or Estimand.Contrast ? "this estimand"
            : likelihood == Likelihood.Exact ? "exact likelihoods"
            : rule?.Also.Count > 0 ? "further success rules"
            : sourcePrior is not null ? "source priors"
            : null;
        if (engine == FirstEngine && unknown is not null)
            throw new InputException("the server", $"its engine {engine} does not know {unknown}. Upgrade it, or compute without it.");
    }
}
