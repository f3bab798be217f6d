namespace MetaBridge.Harness;

/// <summary>A gateway and two one-thread workers, each a process, with their own PostgreSQL and Redis.</summary>
internal sealed class ProcessCluster(IReadOnlyDictionary<string, string>? environment = null) : IAsyncDisposable
{
    private readonly List<NodeProcess> started = [];
    private string database = "";

    public PostgresServer Postgres { get; private set; } = null!;

    public RedisServer Redis { get; } = new();

    public NodeProcess Gateway { get; private set; } = null!;

    public List<NodeProcess> Workers { get; } = [];

    /// <summary>What every node so far has printed.</summary>
    public string Output => string.Concat(started.Select(node => $"--- process {node.Child.Process.Id}\n{node.Child.Output}"));

    public async Task StartAsync()
    {
        Postgres = await PostgresServer.CreateAsync();
        database = await Postgres.NewDatabaseAsync();
        await Redis.StartAsync();
        await ReplaceLostNodesAsync();
    }

    /// <summary>Starts, all at once and on new ports, the nodes that it takes to have a gateway and two workers again.</summary>
    public async Task ReplaceLostNodesAsync()
    {
        Workers.RemoveAll(worker => worker.Child.Process.HasExited);
        var gateway = Gateway is { Child.Process.HasExited: false } ? Task.FromResult(Gateway) : StartNodeAsync("gateway");
        var workers = Task.WhenAll(Enumerable.Range(0, 2 - Workers.Count).Select(_ => StartNodeAsync("worker")));
        await Task.WhenAll(gateway, workers);
        Gateway = await gateway;
        Workers.AddRange(await workers);
    }

    /// <summary>The worker that holds the job's aggregation grain, by its log.</summary>
    public NodeProcess AggregatorOf(string jobId) =>
        Workers.First(worker => worker.Child.Output.Contains($"Job {jobId} runs on this node", StringComparison.Ordinal));

    public async ValueTask DisposeAsync()
    {
        foreach (var node in started)
            await node.DisposeAsync();
        await Redis.DisposeAsync();
        if (Postgres is not null)
            await Postgres.DisposeAsync();
    }

    private async Task<NodeProcess> StartNodeAsync(string role)
    {
        var node = await NodeProcess.ServeAsync(
            ["--role", role, "--threads", "1", "--database", database, "--redis", Redis.Address], environment);
        lock (started)
            started.Add(node);
        return node;
    }
}
