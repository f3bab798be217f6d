using System.Diagnostics;

namespace MetaBridge.Service.Tests;

/// <summary>
/// Makes units of the real executable wait, hang or kill their process, with no switch for that in the product. The order is in a
/// file, which a <see cref="StartupHook"/> reads on the compute thread as each unit enters the engine.
/// </summary>
internal sealed class Saboteur : IDisposable
{
    public const string EveryJob = "*";

    private const string Variable = "SABOTEUR_ORDER";

    private readonly TemporaryFolder folder = new();

    public Saboteur() => Relent();

    public Dictionary<string, string> Environment => new()
    {
        ["DOTNET_STARTUP_HOOKS"] = typeof(Saboteur).Assembly.Location,
        [Variable] = folder.PathOf("order"),
    };

    /// <summary>Runs in the node.</summary>
    public static void Obey(string job, int unit)
    {
        while (File.ReadAllText(System.Environment.GetEnvironmentVariable(Variable)).Split(' ') is [var action, var target, var number])
        {
            var isHit = action is "hold" or "defer" ? unit >= int.Parse(number, null) : unit == int.Parse(number, null);
            if (!isHit || (target != job && target != EveryJob))
                return;
            if (action == "defer")
            {
                // The span that was starting would stay this thread's current one, and the parent of its next unit.
                Activity.Current = Activity.Current.Parent;
                throw new OperationCanceledException();
            }
            if (action == "kill")
                Process.GetCurrentProcess().Kill();
            Thread.Sleep(action == "hang" ? Timeout.Infinite : 25);
        }
    }

    /// <summary>Every unit keeps its thread waiting for the next order.</summary>
    public void Hold() => Order($"hold {EveryJob} 0");

    /// <summary>Every job's units from this one on are handed back, which leaves the threads to those before it.</summary>
    public void DeferFrom(int unit) => Order($"defer {EveryJob} {unit}");

    public void KillAt(string job, int unit) => Order($"kill {job} {unit}");

    public void HangAt(string job, int unit) => Order($"hang {job} {unit}");

    public void Relent() => Order("none");

    public void Dispose() => folder.Dispose();

    private void Order(string text)
    {
        File.WriteAllText(folder.PathOf("next"), text);
        File.Move(folder.PathOf("next"), folder.PathOf("order"), overwrite: true);
    }
}
