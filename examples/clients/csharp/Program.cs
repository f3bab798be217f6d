// Runs one analysis over gRPC, with the stubs in the MetaBridge.Protos package.
using Grpc.Core;
using Grpc.Net.Client;
using MetaBridge.V1;

if (args is not [var address, var path])
{
    Console.Error.WriteLine("usage: Client http://HOST:PORT REQUEST.json");
    return 2;
}

var request = AnalyzeRequest.Parser.ParseJson(await File.ReadAllTextAsync(path));
request.Success = new SuccessRule { Direction = Direction.Above, Threshold = 0, Probability = 0.975 };

var headers = new Metadata();
if (Environment.GetEnvironmentVariable("METABRIDGE_API_KEY") is { Length: > 0 } key)
    headers.Add("authorization", $"Bearer {key}");

using var channel = GrpcChannel.ForAddress(address);
var analyses = new AnalysisService.AnalysisServiceClient(channel);
try
{
    var response = await analyses.AnalyzeAsync(request, headers, DateTime.UtcNow.AddSeconds(30));
    var ratio = response.Effect.Ratio;
    Console.WriteLine($"Odds ratio {ratio.Median:F3} [{ratio.Lower:F3}, {ratio.Upper:F3}]");
    foreach (var model in response.Models)
        Console.WriteLine($"{model.Model}: posterior probability {model.PosteriorProbability:F3}");
    Console.WriteLine($"Success rule {(response.Success.Met ? "met" : "not met")}");
    return 0;
}
catch (RpcException refusal)
{
    Console.Error.WriteLine($"{refusal.StatusCode}: {refusal.Status.Detail}");
    return 1;
}
