using Google.Protobuf;
using MetaBridge.Grains.Cluster;
using MetaBridge.V1;
using MetaBridge.Workloads;
using Orleans.Concurrency;

namespace MetaBridge.Grains.Analyses;

/// <summary>Answers analyses. One on each silo that computes; the key is <see cref="Member.Key"/>.</summary>
[Alias("analysis-aggregation-grain")]
internal interface IAnalysisAggregationGrain : IGrainWithStringKey
{
    /// <summary>From a checked <see cref="AnalyzeRequest"/> to an <see cref="AnalyzeResponse"/>.</summary>
    [Alias("analyze"), ResponseTimeout("00:05:00")]
    Task<Outcome> AnalyzeAsync([Immutable] byte[] request, string? traceParent, CancellationToken cancellation);

    /// <summary>From a checked <see cref="AnalyzeRequest"/> to a <see cref="DerivePriorResponse"/>: one fit, on this silo.</summary>
    [Alias("derive-prior"), ResponseTimeout("00:05:00")]
    Task<Outcome> DerivePriorAsync([Immutable] byte[] request, string? traceParent, CancellationToken cancellation);
}

/// <summary>Fits one component of analyses. The key is <see cref="Member.Key"/> with the component's number.</summary>
[Alias("component-fit-grain")]
internal interface IComponentFitGrain : IGrainWithStringKey
{
    [Alias("fit"), ResponseTimeout("00:05:00")]
    Task<Outcome> FitAsync([Immutable] byte[] request, int component, string? traceParent, CancellationToken cancellation);
}

/// <summary>Threads apart from those for units, so that an analysis never waits for a unit to end.</summary>
internal sealed record AnalysisThreads(ComputeThreads Threads)
{
    public Task<Outcome> RunAsync(
        string step, string? traceParent, byte[] request, Func<AnalysisPlan, byte[]> compute, CancellationToken cancellation) =>
        RunAsync(
            step, traceParent, () => compute(AnalysisPlan.Create(AnalyzeRequest.Parser.ParseFrom(request), Limits.None)), cancellation);

    public Task<Outcome> RunAsync(string step, string? traceParent, Func<byte[]> compute, CancellationToken cancellation) =>
        Threads.RunAsync(new Work(step, () => Instruments.StartSpan(step, traceParent), compute, cancellation));
}

[Reentrant, OnNamedSilo, GrainType("component-fit")]
internal sealed class ComponentFitGrain(AnalysisThreads threads) : Grain, IComponentFitGrain
{
    public Task<Outcome> FitAsync(byte[] request, int component, string? traceParent, CancellationToken cancellation) =>
        threads.RunAsync("component", traceParent, request, plan => plan.Fit(component, cancellation), cancellation);
}

[Reentrant, OnNamedSilo, GrainType("analysis-aggregation")]
internal sealed class AnalysisAggregationGrain(AnalysisThreads threads, Members members) : Grain, IAnalysisAggregationGrain
{
    /// <summary>Below this size, some hundred studies, a fit takes less time than the trip to another silo.</summary>
    private const int SpreadBytes = 8 << 10;

    /// <summary>The same with exact likelihoods, where a study costs a hundred times as much.</summary>
    private const int SpreadExactStudies = 30;

    public async Task<Outcome> AnalyzeAsync(byte[] request, string? traceParent, CancellationToken cancellation)
    {
        using var span = Instruments.StartSpan("aggregate", traceParent);
        var parent = span?.Id ?? traceParent;
        var silos = IsWorthSpreading(request) ? members.Peers.Shuffle().Select(member => member.Key).ToList() : [];
        if (silos.Count == 0)
            silos.Add(this.GetPrimaryKeyString());

        var fits = await Task.WhenAll(Enumerable.Range(0, AnalysisPlan.Components).Select(component => Outcome.OfCallAsync(() =>
            GrainFactory.GetGrain<IComponentFitGrain>($"{silos[component % silos.Count]}{component}")
                .FitAsync(request, component, parent, cancellation), Outcome.Interrupted)));
        byte[] Combine(AnalysisPlan plan) => plan.Combine([.. fits.Select(fit => fit.Result)], cancellation).ToByteArray();
        var outcome = fits.FirstOrDefault(fit => fit.Kind != OutcomeKind.Done)
            ?? await threads.RunAsync("combine", parent, request, Combine, cancellation);
        outcome.Describe(span);
        return outcome;
    }

    public Task<Outcome> DerivePriorAsync(byte[] request, string? traceParent, CancellationToken cancellation)
    {
        byte[] Derive() => PriorPlan.Create(AnalyzeRequest.Parser.ParseFrom(request), Limits.None).Run(cancellation).ToByteArray();
        return threads.RunAsync("prior", traceParent, Derive, cancellation);
    }

    private static bool IsWorthSpreading(byte[] request) => request.Length >= SpreadBytes
        || (AnalyzeRequest.Parser.ParseFrom(request) is { Likelihood: Likelihood.Exact } exact
            && exact.SourceStudies.Count + exact.TargetStudies.Count >= SpreadExactStudies);
}
