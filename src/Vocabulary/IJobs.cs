using MetaBridge.V1;

namespace MetaBridge;

/// <summary>
/// One client's view of <c>JobService</c>, the same in process and over gRPC. A refusal is an <c>RpcException</c> with the
/// status and details that the service gives.
/// </summary>
public interface IJobs
{
    /// <summary>Submits the request in <paramref name="job"/>.</summary>
    Task<Job> SubmitAsync(Job job, CancellationToken cancellation);

    Task<Job> GetAsync(string id, CancellationToken cancellation);

    Task<ListJobsResponse> ListAsync(ListJobsRequest request, CancellationToken cancellation);

    IAsyncEnumerable<Job> WatchAsync(string id, CancellationToken cancellation);

    IAsyncEnumerable<CellBatch> StreamResultsAsync(string id, int startIndex, CancellationToken cancellation);

    Task<Job> CancelAsync(string id, CancellationToken cancellation);

    Task DeleteAsync(string id, CancellationToken cancellation);
}
