using System.Collections.Concurrent;
using System.Text;
using Deque.AxeCore.Playwright;
using Microsoft.Playwright;

namespace MetaBridge.Workbench.Tests;

/// <summary>
/// One person's tab. At its end it must have had no script error and no breach of the content security policy, and have asked only
/// its own server, with no key in any address.
/// </summary>
internal sealed class Visit(IPage page, Uri address) : IAsyncDisposable
{
    /// <summary>Only keeps a failure from hanging.</summary>
    private const float Patience = 60_000;

    private readonly ConcurrentQueue<string> faults = new();
    private readonly ConcurrentQueue<string> addresses = new();

    public IPage Page => page;

    public static async Task<Visit> BeginAsync(IBrowser browser, Uri address)
    {
        Assertions.SetDefaultExpectTimeout(Patience);
        var page = await browser.NewPageAsync(new() { ViewportSize = new() { Width = 1440, Height = 900 } });
        page.SetDefaultTimeout(Patience);
        var visit = new Visit(page, address);
        page.PageError += (_, error) => visit.faults.Enqueue(error);
        page.Request += (_, request) => visit.addresses.Enqueue(request.Url);
        page.Console += (_, message) =>
        {
            // A refusal by the server is logged as an error too.
            if (message.Type == "error" && !message.Text.StartsWith("Failed to load resource", StringComparison.Ordinal))
                visit.faults.Enqueue(message.Text);
        };
        await page.GotoAsync(address.AbsoluteUri);
        return visit;
    }

    public async Task TypeKeyAsync(string key)
    {
        await Assertions.Expect(Field("API key")).ToBeFocusedAsync();
        await page.Keyboard.InsertTextAsync(key);
        await page.Keyboard.PressAsync("Enter");
    }

    public ILocator Field(string label) => page.GetByLabel(label, new() { Exact = true });

    public ILocator Button(string name) => page.GetByRole(AriaRole.Button, new() { Name = name }).First;

    public async Task EnterAsync(string label, string text)
    {
        await Field(label).FillAsync(text);
        await Field(label).PressAsync("Tab");
    }

    public Task UploadAsync(string name, string text) => UploadAsync(name, Encoding.UTF8.GetBytes(text));

    public Task UploadAsync(string name, byte[] bytes) =>
        Field("Choose a file").SetInputFilesAsync(new FilePayload { Name = name, MimeType = "application/octet-stream", Buffer = bytes });

    public async Task PickMigraineAsync()
    {
        await Button("Migraine").ClickAsync();
        await SeesAsync("#estimate", "1.402");
    }

    /// <summary>Waits until the element shows each text.</summary>
    public async Task SeesAsync(string selector, params string[] texts)
    {
        var element = page.Locator(selector);
        foreach (string text in texts)
            await Assertions.Expect(element).ToContainTextAsync(text);
        await Assertions.Expect(element).ToBeVisibleAsync();
    }

    public Task<(string Name, string Text)> DownloadAsync(string button) => DownloadAsync(() => Button(button).ClickAsync());

    public async Task<(string Name, string Text)> DownloadAsync(Func<Task> action)
    {
        var download = await page.RunAndWaitForDownloadAsync(action);
        return (download.SuggestedFilename, await File.ReadAllTextAsync(await download.PathAsync()));
    }

    /// <summary>Presses Tab until the element has the focus.</summary>
    public async Task TabToAsync(ILocator element)
    {
        const int MostPresses = 80;
        for (int presses = 0; !await element.EvaluateAsync<bool>("element => element === document.activeElement"); presses++)
        {
            Assert.True(presses < MostPresses, $"The keyboard does not reach {element}.");
            await page.Keyboard.PressAsync("Tab");
        }
    }

    /// <summary>No finding of axe's, however minor.</summary>
    public async Task IsAccessibleAsync()
    {
        await Assertions.Expect(page.Locator("[aria-busy=true]")).ToHaveCountAsync(0);
        var result = await page.RunAxe();
        Assert.NotEmpty(result.Passes);
        var findings = result.Violations.SelectMany(rule => rule.Nodes.Select(node => $"{rule.Impact} {rule.Id}: {node.Target}"));
        Assert.True(result.Violations.Length == 0, string.Join('\n', findings));
    }

    public async ValueTask DisposeAsync()
    {
        await page.CloseAsync();
        Assert.Empty(faults);
        Assert.All(addresses, asked => Assert.StartsWith(address.AbsoluteUri, asked.Replace("blob:", "")));
        Assert.DoesNotContain(addresses, asked => asked.Contains("key-of-", StringComparison.Ordinal));
    }
}
