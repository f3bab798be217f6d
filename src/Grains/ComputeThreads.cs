using System.Diagnostics;
using System.Runtime.InteropServices;
using Microsoft.Extensions.Logging;

namespace MetaBridge.Grains;

/// <summary>A piece of arithmetic and the span to run it in.</summary>
/// <param name="Queue">Queues take turns, so a small job is not stuck behind a large one.</param>
internal sealed record Work(string Queue, Func<Activity?> StartSpan, Func<byte[]> Compute, CancellationToken Cancellation)
{
    /// <summary>
    /// After this long on a thread its outcome is <see cref="OutcomeKind.TimedOut"/>, and another thread takes that one's place.
    /// </summary>
    public TimeSpan Limit { get; init; } = Timeout.InfiniteTimeSpan;
}

/// <summary>Dedicated threads for arithmetic, which would starve calls and probes if it ran on the thread pool.</summary>
/// <param name="givesWay">Lowers their priority, so that a call does not wait out a time slice at each of its hops.</param>
internal sealed class ComputeThreads(string name, int count, ILogger log, bool givesWay = false)
{
    private readonly object gate = new();
    private readonly Dictionary<string, Queue<Item>> queues = [];
    private readonly Queue<Queue<Item>> turns = new();
    private readonly List<Task> threads = [];
    private int waiting;
    private int idle;
    private int running;
    private bool closed;

    /// <summary>Set during a pause, and completed when no work runs.</summary>
    private TaskCompletionSource? pause;

    /// <summary>Pieces of work that no thread has taken yet.</summary>
    public int Waiting => Volatile.Read(ref waiting);

    /// <summary>Queues the work. The task never fails.</summary>
    public Task<Outcome> RunAsync(Work work)
    {
        var item = new Item(work, new TaskCompletionSource<Outcome>(TaskCreationOptions.RunContinuationsAsynchronously));
        lock (gate)
        {
            if (closed)
                return Task.FromResult(Outcome.Interrupted);
            if (!queues.TryGetValue(work.Queue, out var queue))
                turns.Enqueue(queues[work.Queue] = queue = new Queue<Item>());
            queue.Enqueue(item);
            if (++waiting > idle && threads.Count < count)
                StartThread();
            Monitor.Pulse(gate);
        }
        return item.Outcome.Task;
    }

    /// <summary>Begins no more work until <see cref="Resume"/>, and ends when none runs. For one caller at a time.</summary>
    public Task PauseAsync()
    {
        lock (gate)
        {
            pause = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            return running == 0 ? Task.CompletedTask : pause.Task;
        }
    }

    public void Resume()
    {
        lock (gate)
        {
            pause = null;
            Monitor.PulseAll(gate);
        }
    }

    /// <summary>Turns away waiting and later work, and ends when the work that has begun is done.</summary>
    public Task CloseAsync()
    {
        lock (gate)
        {
            closed = true;
            while (waiting > 0)
                Dequeue().Outcome.SetResult(Outcome.Interrupted);
            Monitor.PulseAll(gate);
            return Task.WhenAll(threads);
        }
    }

    private static void LowerPriority()
    {
        // Linux ignores a managed thread's priority, but there niceness belongs to the thread and not to the process.
        if (OperatingSystem.IsLinux())
            _ = Nice(10);
        else
            Thread.CurrentThread.Priority = ThreadPriority.BelowNormal;
    }

    [DllImport("libc", EntryPoint = "nice")]
    private static extern int Nice(int increment);

    private void StartThread()
    {
        var ended = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        threads.Add(ended.Task);
        var thread = new Thread(() =>
        {
            if (givesWay)
                LowerPriority();
            while (RunNext(ended))
            {
            }
            ended.TrySetResult();
        });
        thread.Name = name;
        thread.IsBackground = true;
        // Without the caller's execution context, whose span would become the parent of all later work.
        thread.UnsafeStart();
    }

    private bool RunNext(TaskCompletionSource thread)
    {
        Item item;
        lock (gate)
        {
            idle++;
            while ((waiting == 0 || pause is not null) && !closed)
                Monitor.Wait(gate);
            idle--;
            if (closed)
                return false;
            item = Dequeue();
            running++;
        }
        using var limit = item.Work.Limit == Timeout.InfiniteTimeSpan
            ? null
            : new Timer(_ => Abandon(item, thread), null, item.Work.Limit, Timeout.InfiniteTimeSpan);
        return TryEnd(item, item.Work.Cancellation.IsCancellationRequested ? Outcome.Interrupted : Run(item.Work));
    }

    /// <summary>False if the work has an outcome already.</summary>
    private bool TryEnd(Item item, Outcome outcome)
    {
        lock (gate)
        {
            if (!item.Outcome.TrySetResult(outcome))
                return false;
            if (--running == 0)
                pause?.TrySetResult();
            return true;
        }
    }

    /// <summary>A thread cannot be stopped from outside, so it is no longer counted, and ends when its work does.</summary>
    private void Abandon(Item item, TaskCompletionSource thread)
    {
        lock (gate)
        {
            if (!TryEnd(item, new Outcome(OutcomeKind.TimedOut, [], $"It ran past the limit of {item.Work.Limit.TotalSeconds} s.")))
                return;
            threads.Remove(thread.Task);
            thread.SetResult();
            if (!closed)
                StartThread();
        }
    }

    private Item Dequeue()
    {
        var queue = turns.Dequeue();
        var item = queue.Dequeue();
        if (queue.Count > 0)
            turns.Enqueue(queue);
        else
            queues.Remove(item.Work.Queue);
        waiting--;
        return item;
    }

    private Outcome Run(Work work)
    {
        using var span = work.StartSpan();
        var start = Stopwatch.GetTimestamp();
        try
        {
            return new Outcome(OutcomeKind.Done, work.Compute(), Elapsed: Stopwatch.GetElapsedTime(start));
        }
        catch (Exception error)
        {
            var outcome = Outcome.Of(error);
            outcome.Describe(span);
            if (outcome.Kind == OutcomeKind.Faulted)
                log.Fault(error);
            else if (error is OutOfMemoryException)
                log.OutOfMemory();
            return outcome;
        }
    }

    private sealed record Item(Work Work, TaskCompletionSource<Outcome> Outcome);
}
