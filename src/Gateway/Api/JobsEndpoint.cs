using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using MetaBridge.Grains;
using MetaBridge.Grains.Jobs;
using MetaBridge.V1;
using Microsoft.Extensions.Hosting;

namespace MetaBridge.Gateway.Api;

/// <summary><c>JobService</c>: each call goes to the caller's own <see cref="OwnedJobs"/>.</summary>
internal sealed class JobsEndpoint(NodeContext node, AggregatorSource aggregators, NodeOptions options, IHostApplicationLifetime lifetime)
    : JobService.JobServiceBase
{
    public override Task<Job> SubmitSensitivity(SensitivityRequest request, ServerCallContext context) =>
        JobsOf(context).SubmitAsync(new Job { Sensitivity = request }, context.CancellationToken);

    public override Task<Job> SubmitSimulation(SimulationRequest request, ServerCallContext context) =>
        JobsOf(context).SubmitAsync(new Job { Simulation = request }, context.CancellationToken);

    public override Task<Job> GetJob(GetJobRequest request, ServerCallContext context) =>
        JobsOf(context).GetAsync(request.Id, context.CancellationToken);

    public override Task<ListJobsResponse> ListJobs(ListJobsRequest request, ServerCallContext context) =>
        JobsOf(context).ListAsync(request, context.CancellationToken);

    public override async Task WatchJob(WatchJobRequest request, IServerStreamWriter<Job> responseStream, ServerCallContext context)
    {
        await foreach (var job in JobsOf(context).WatchAsync(request.Id, context.CancellationToken))
            await responseStream.WriteAsync(job, context.CancellationToken);
    }

    public override Task<ListResultsResponse> ListResults(ListResultsRequest request, ServerCallContext context) =>
        JobsOf(context).ListResultsAsync(request, context.CancellationToken);

    public override async Task StreamResults(
        StreamResultsRequest request, IServerStreamWriter<CellBatch> responseStream, ServerCallContext context)
    {
        await foreach (var batch in JobsOf(context).StreamResultsAsync(request.Id, request.StartIndex, context.CancellationToken))
            await responseStream.WriteAsync(batch, context.CancellationToken);
    }

    public override Task<Job> CancelJob(CancelJobRequest request, ServerCallContext context) =>
        JobsOf(context).CancelAsync(request.Id, context.CancellationToken);

    public override async Task<Empty> DeleteJob(DeleteJobRequest request, ServerCallContext context)
    {
        await JobsOf(context).DeleteAsync(request.Id, context.CancellationToken);
        return new Empty();
    }

    private OwnedJobs JobsOf(ServerCallContext context) =>
        new(ApiGate.OwnerOf(context), node, aggregators, options, lifetime.ApplicationStopping);
}
