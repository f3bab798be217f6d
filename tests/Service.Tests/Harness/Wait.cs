using System.Diagnostics;

namespace MetaBridge.Harness;

/// <summary>Waits for what happens in another process. The limit only keeps a failure from hanging.</summary>
internal static class Wait
{
    public static TimeSpan Limit { get; } = TimeSpan.FromMinutes(3);

    public static Task UntilAsync(Func<bool> condition, Func<string> what) => UntilAsync(() => Task.FromResult(condition()), what);

    public static async Task UntilAsync(Func<Task<bool>> condition, Func<string> what)
    {
        var clock = Stopwatch.StartNew();
        while (!await condition().WaitAsync(Limit))
        {
            if (clock.Elapsed > Limit)
                throw new TimeoutException($"Waited in vain for {what()}");
            await Task.Delay(25);
        }
    }
}
