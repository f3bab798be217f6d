using System.Diagnostics;

namespace MetaBridge.Benchmarks.Cluster;

/// <summary>What the measurements share.</summary>
internal static class Bench
{
    /// <summary>The largest simulation that is accepted. It is always cancelled.</summary>
    public static Job EndlessJob => Examples.PaperSimulation(1_250_000_000);

    public static void Row(string measurement, string result) => Console.WriteLine($"| {measurement} | {result} |");

    public static double Quantile(IEnumerable<double> values, double probability)
    {
        var sorted = values.Order().ToList();
        return sorted[(int)Math.Ceiling(probability * sorted.Count) - 1];
    }

    /// <summary>Seconds from submitting a job to having read its last cell. The job is then deleted.</summary>
    public static async Task<double> RunAsync(Client client, Job request)
    {
        var clock = Stopwatch.StartNew();
        var job = await client.SubmitAsync(request);
        var cells = await client.Stream(job.Id).Select(batch => batch.SensitivityCells.Count + batch.SimulationCells.Count).SumAsync();
        var seconds = clock.Elapsed.TotalSeconds;
        await client.Jobs.DeleteJobAsync(new DeleteJobRequest { Id = job.Id });
        return cells == job.Progress.TotalCells
            ? seconds
            : throw new InvalidOperationException($"{cells} cells came of {job.Progress.TotalCells}.");
    }

    /// <summary>One process that serves and computes, on two threads, with SQLite.</summary>
    public static Task<NodeProcess> EmbeddedAsync(TemporaryFolder folder, IReadOnlyDictionary<string, string>? environment = null) =>
        NodeProcess.ServeAsync(["--threads", "2", "--data-dir", folder.Path], environment);
}
