using Google.Protobuf;
using MetaBridge.Gateway;
using MetaBridge.Workloads;

namespace MetaBridge.Service.Tests;

internal static class Undisturbed
{
    /// <summary>Each cell's bytes, from a run in this process to which nothing happens.</summary>
    public static async Task<List<ByteString>> CellsAsync(Job request)
    {
        await using var node = await EmbeddedNode.StartAsync(null, null, Limits.Default, default);
        var job = await node.Jobs.SubmitAsync(request, default);
        return await Client.BytesOfAsync(node.Jobs.StreamResultsAsync(job.Id, 0, default)).WaitAsync(Wait.Limit);
    }
}
