using System.Diagnostics;
using MetaBridge.Grains.Cluster;

namespace MetaBridge.Grains.Analyses;

/// <summary>Sends analyses to the workers in turn, and to the next one if a worker is lost.</summary>
internal sealed class Analyst(Members members, IGrainFactory grains)
{
    private const int Attempts = 3;

    private uint turn;

    public Task<Outcome> AnalyzeAsync(byte[] request, CancellationToken cancellation) =>
        AskAsync(grain => grain.AnalyzeAsync(request, Activity.Current?.Id, cancellation), cancellation);

    public Task<Outcome> DerivePriorAsync(byte[] request, CancellationToken cancellation) =>
        AskAsync(grain => grain.DerivePriorAsync(request, Activity.Current?.Id, cancellation), cancellation);

    /// <summary>The outcome is <see cref="OutcomeKind.Interrupted"/> if no worker could be reached.</summary>
    private async Task<Outcome> AskAsync(Func<IAnalysisAggregationGrain, Task<Outcome>> call, CancellationToken cancellation)
    {
        var first = Interlocked.Increment(ref turn);
        var outcome = Outcome.Interrupted;
        for (var attempt = 0; attempt < Attempts && outcome.Kind == OutcomeKind.Interrupted; attempt++)
        {
            if (members.All is not { Count: > 0 } workers)
                break;
            var grain = grains.GetGrain<IAnalysisAggregationGrain>(workers[(int)((first + attempt) % workers.Count)].Key);
            outcome = await Outcome.OfCallAsync(() => call(grain), Outcome.Interrupted);
            cancellation.ThrowIfCancellationRequested();
        }
        return outcome;
    }
}
