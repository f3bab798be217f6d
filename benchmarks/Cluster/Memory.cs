namespace MetaBridge.Benchmarks.Cluster;

/// <summary>
/// Each node's peak resident memory after a sensitivity grid has been computed and read, and after one ten times as large.
/// </summary>
internal static class Memory
{
    public static async Task MeasureAsync()
    {
        using var folder = new TemporaryFolder();
        await using var embedded = await Bench.EmbeddedAsync(folder);
        await using var cluster = new ProcessCluster();
        await cluster.StartAsync();

        foreach (var scales in new[] { 3, 30 })
        {
            var grid = Examples.MigraineGrid(100, scales, 1000);
            await Bench.RunAsync(embedded.Client, grid);
            await Bench.RunAsync(cluster.Gateway.Client, grid);
            Bench.Row(
                $"Peak memory after {100 * scales * 1000:N0} cells",
                $"single node {Peak(embedded)} MB, gateway {Peak(cluster.Gateway)} MB, worker {cluster.Workers.Max(Peak)} MB");
        }
    }

    private static long Peak(NodeProcess node)
    {
        node.Child.Process.Refresh();
        return node.Child.Process.PeakWorkingSet64 >> 20;
    }
}
