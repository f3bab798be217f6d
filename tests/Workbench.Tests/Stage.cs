using Microsoft.Playwright;

[assembly: AssemblyFixture(typeof(MetaBridge.Workbench.Tests.Stage))]
[assembly: Xunit.v3.Parallelization(Mode = Xunit.Sdk.ParallelMode.None)]

namespace MetaBridge.Workbench.Tests;

/// <summary>One server with keys, and one Chromium, for all tests. Each test takes a key of its own, and so starts with no jobs.</summary>
public sealed class Stage : IAsyncLifetime
{
    /// <summary>Room for one sensitivity analysis, and not for a second beside a long job.</summary>
    public const int MostQueuedJobs = 6;

    private static readonly string[] Clients = [.. Enumerable.Range(0, 60).Select(i => $"client{i}")];
    private int clientsTaken;
    private IPlaywright playwright;
    private IBrowser browser;

    internal Server Server { get; private set; }

    public async ValueTask InitializeAsync() =>
        Server = await Server.ServeAsync(Clients, port: 0, "--max-message-mb", "1", "--max-queued-jobs", $"{MostQueuedJobs}");

    public async ValueTask DisposeAsync()
    {
        if (browser is not null)
            await browser.DisposeAsync();
        playwright?.Dispose();
        await Server.DisposeAsync();
    }

    internal string NewClient() => Clients[clientsTaken++];

    /// <summary>A new visitor to the shared server, who has typed a new key.</summary>
    internal async Task<Visit> VisitAsync()
    {
        var visit = await VisitAsync(Server.Address);
        await visit.TypeKeyAsync(Server.KeyOf(NewClient()));
        await visit.SeesAsync("#jobs", "None yet");
        return visit;
    }

    internal async Task<Visit> VisitAsync(Uri address) => await Visit.BeginAsync(await BrowserAsync(), address);

    internal async Task<IBrowser> BrowserAsync()
    {
        string chromium = Environment.GetEnvironmentVariable("CHROMIUM") ?? ChildProcess.OnPath("chromium");
        Installed.Require("Chromium (chromium on the PATH, or its path in CHROMIUM)", chromium);
        playwright ??= await Playwright.CreateAsync();
        return browser ??= await playwright.Chromium.LaunchAsync(new()
        {
            ExecutablePath = chromium,
            Args =
            [
                "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
                "--disable-sync", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            ],
        });
    }
}
