using Google.Protobuf;
using Google.Rpc;
using Grpc.Core;
using Grpc.Health.V1;
using Grpc.Reflection.V1;
using MetaBridge.Workloads;
using static MetaBridge.Service.Tests.TestServer;

namespace MetaBridge.Service.Tests;

/// <summary>The real engine, through a real gRPC client and host.</summary>
public sealed class AnalysisServiceTests
{
    [Fact]
    public async Task The_migraine_analysis_gives_the_papers_figures_and_the_local_bytes()
    {
        await using var server = await StartAsync();
        var request = Examples.Migraine();

        var response = await server.Client.Analyses.AnalyzeAsync(request);

        var ratio = response.Effect.Ratio;
        double[] figures = [ratio.Median, ratio.Lower, ratio.Upper, response.Models[0].PosteriorProbability];
        Assert.Equal([1.402, 1.003, 2.399, 0.837], figures.Select(figure => Math.Round(figure, 3)));
        Assert.Equal(AnalysisPlan.Create(request, Limits.Default).Run(default).ToByteString(), response.ToByteString());
    }

    [Fact]
    public async Task A_bad_request_names_every_bad_field()
    {
        await using var server = await StartAsync();
        var request = Examples.Migraine();
        request.SourceStudies[1].Counts.TreatmentEvents = 1000;
        request.TargetStudies[2].Counts.ControlTotal = 0;

        var status = await RefusedAsync(
            StatusCode.InvalidArgument, "INVALID_REQUEST", async () => await server.Client.Analyses.AnalyzeAsync(request));

        Assert.Contains("source_studies[1].counts.treatment_events", BadFields(status));
        Assert.Contains("target_studies[2].counts.control_total", BadFields(status));
    }

    [Fact]
    public async Task Very_many_bad_fields_fit_in_the_trailers_that_other_languages_accept()
    {
        await using var server = await StartAsync();
        var request = Examples.Migraine();
        request.Measure = Measure.OddsRatio;
        var bad = new Study { Label = "試験", Estimate = new() { Value = 1, StandardError = -1 } };
        request.SourceStudies.Add(Enumerable.Repeat(bad, 90));
        var client = server.Connect(key: null, new SocketsHttpHandler { MaxResponseHeadersLength = 8 });

        var status = await RefusedAsync(
            StatusCode.InvalidArgument, "INVALID_REQUEST", async () => await client.Analyses.AnalyzeAsync(request));

        Assert.Equal($"{90 - BadFields(status).Count()}", status.GetDetail<ErrorInfo>().Metadata["omitted_violations"]);
        Assert.EndsWith("(90 bad fields in all)", status.Message);
    }

    [Fact]
    public async Task A_stream_is_answered_in_order_past_a_bad_request_and_past_the_queue_limit()
    {
        await using var server = await StartAsync(queue: 2);
        using var call = server.Client.Analyses.AnalyzeMany(Client.Limited);
        var answers = call.ResponseStream.ReadAllAsync().ToListAsync();

        for (var i = 0; i < 30; i++)
        {
            var request = i == 3 ? new AnalyzeRequest() : Examples.Migraine();
            request.SourceStudies.Insert(0, new Study { Label = $"{i}", Estimate = new() { Value = 0, StandardError = 1 } });
            request.Measure = Measure.OddsRatio;
            await call.RequestStream.WriteAsync(request);
        }
        await call.RequestStream.CompleteAsync();

        Assert.Equal(
            Enumerable.Range(0, 30).Select(i => i == 3 ? "target_studies" : $"{i}"),
            (await answers).Select(answer => answer.Response?.SourceStudies[0].Label ?? BadFields(answer.Error).Single()));
    }

    [Fact]
    public async Task An_analysis_is_answered_while_a_job_holds_every_thread()
    {
        var engine = new ScriptedEngine();
        await using var server = await StartAsync(engine.Planner);
        using var gate = engine.Hold((_, _) => true);
        await server.Client.SubmitAsync(ScriptedEngine.Request(100, 1));
        await gate.HoldsAsync(2);

        Assert.Equal(4, (await server.Client.Analyses.AnalyzeAsync(Examples.Migraine())).Models.Count);
        Assert.Equal("Healthy", await server.Client.Http.GetStringAsync("/readyz"));
    }

    [Fact]
    public async Task A_full_queue_and_a_large_message_are_refused_at_once()
    {
        await using var server = await StartAsync(queue: 1, megabytes: 1);
        var large = Examples.Migraine();
        large.SourceStudies[0].Label = new string('x', 1 << 20);

        var tooLarge = await Assert.ThrowsAsync<RpcException>(async () => await server.Client.Analyses.AnalyzeAsync(large));
        var calls = Enumerable.Range(0, 50).Select(_ => server.Client.Analyses.AnalyzeAsync(Examples.Migraine()).ResponseAsync).ToList();
        await ((Task)Task.WhenAll(calls))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);

        Assert.Equal(StatusCode.ResourceExhausted, tooLarge.StatusCode);
        Assert.Contains(calls, call => call.IsCompletedSuccessfully);
        await RefusedAsync(StatusCode.ResourceExhausted, "QUEUE_FULL", () => Task.WhenAll(calls));
    }

    [Fact]
    public async Task Health_and_reflection_know_both_services()
    {
        await using var server = await StartAsync(keys: "ann:key");
        string[] services = ["metabridge.v1.AnalysisService", "metabridge.v1.JobService"];
        using var reflection = new ServerReflection.ServerReflectionClient(server.Client.Channel).ServerReflectionInfo(Client.Limited);

        await reflection.RequestStream.WriteAsync(new ServerReflectionRequest { ListServices = "" });
        await reflection.RequestStream.WriteAsync(new ServerReflectionRequest { FileContainingSymbol = services[1] });
        await reflection.RequestStream.CompleteAsync();
        var answers = await reflection.ResponseStream.ReadAllAsync().ToListAsync();

        Assert.Subset(answers[0].ListServicesResponse.Service.Select(service => service.Name).ToHashSet(), services.ToHashSet());
        Assert.NotEmpty(answers[1].FileDescriptorResponse.FileDescriptorProto);
        foreach (var service in services.Append(""))
        {
            var health = await new Health.HealthClient(server.Client.Channel).CheckAsync(new HealthCheckRequest { Service = service });
            Assert.Equal(HealthCheckResponse.Types.ServingStatus.Serving, health.Status);
        }
    }
}
