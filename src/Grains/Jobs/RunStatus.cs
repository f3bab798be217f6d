namespace MetaBridge.Grains.Jobs;

/// <summary>What a run has stored, for watchers to wait on instead of polling the store.</summary>
internal sealed class RunStatus(TimeProvider clock)
{
    /// <summary>How long watchers ride out an unavailable store before they are told.</summary>
    public static readonly TimeSpan StorePatience = TimeSpan.FromSeconds(30);

    private readonly Lock gate = new();
    private TaskCompletionSource changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int completedUnits = -1;
    private (long Start, string Reason)? outage;

    /// <summary>Why the store has been unavailable for longer than <see cref="StorePatience"/>, or null.</summary>
    public string? LongOutage
    {
        get
        {
            lock (gate)
                return outage is var (start, reason) && clock.GetElapsedTime(start) > StorePatience ? reason : null;
        }
    }

    /// <summary>Ends when more than <paramref name="units"/> units are stored, or at the next news.</summary>
    public Task PassedAsync(int units)
    {
        lock (gate)
            return completedUnits > units ? Task.CompletedTask : changed.Task;
    }

    public void Stored(int units)
    {
        lock (gate)
        {
            completedUnits = units;
            changed.SetResult();
            changed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        }
    }

    public void Ended() => Stored(int.MaxValue);

    /// <returns>Whether this begins an outage.</returns>
    public bool StoreFailed(string reason)
    {
        lock (gate)
        {
            var isNew = outage is null;
            outage = (outage?.Start ?? clock.GetTimestamp(), reason);
            return isNew;
        }
    }

    public void StoreAnswered()
    {
        lock (gate)
            outage = null;
    }
}
