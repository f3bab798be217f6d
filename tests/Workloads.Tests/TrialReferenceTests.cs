using System.Text.Json.Nodes;
using Google.Protobuf;
using MetaBridge.V1;
using static MetaBridge.Workloads.Tests.Given;

namespace MetaBridge.Workloads.Tests;

/// <summary>Trials, contrasts, derived priors and exact likelihoods against tests/reference.</summary>
public class TrialReferenceTests
{
    private static readonly JsonFormatter WithZeros = new(JsonFormatter.Settings.Default.WithFormatDefaultValues(true));

    private static readonly Dictionary<string, JsonNode> Cases = new[] { "trials", "exact" }
        .SelectMany(file => System.IO.File.ReadLines(Repository.PathOf($"tests/reference/{file}.jsonl")).Select(line => (file, line)))
        .ToDictionary(item => $"{item.file}: {JsonNode.Parse(item.line)["name"]}", item => JsonNode.Parse(item.line));

    public static TheoryData<string> Names => [.. Cases.Keys];

    public static AnalyzeRequest Request(string name) => JsonParser.Default.Parse<AnalyzeRequest>(Cases[name]["request"].ToJsonString());

    [Theory, MemberData(nameof(Names))]
    public void A_request_gives_the_reference_values(string name)
    {
        var request = Request(name);
        double accuracy = request.Likelihood == Likelihood.Exact ? 1e-6 : 1e-7;
        var expected = Cases[name]["expected"].DeepClone().AsObject();

        IMessage response = (string)Cases[name]["command"] == "prior" ? DerivePrior(request) : Analyze(request);

        var actual = JsonNode.Parse(WithZeros.Format(response));
        if (expected.Remove("successTipsAt", out var tips))
        {
            var found = ((AnalyzeResponse)response).TippingPoints.Where(point => point.Criterion == Criterion.Success);
            Assert.Equal(tips.AsArray().Select(tip => (double)tip), found.Select(point => point.PoolingProbability),
                (a, b) => Math.Abs(a - b) <= 100 * accuracy);
        }
        if (expected.Remove("effectiveSampleSize", out var size))
            Assert.Equal((double)size["elir"], (double)actual["effectiveSampleSize"]["elir"], 1e-4 * (double)size["elir"]);
        ReferenceTests.AssertAgrees(expected, actual, "", accuracy);
        Assert.DoesNotContain("WARNING_CODE_ACCURACY", actual["warnings"].ToJsonString());
    }
}
