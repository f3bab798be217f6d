using System.Net;
using System.Text;
using Google.Protobuf;
using Google.Rpc;
using MetaBridge.Gateway.Api;

namespace MetaBridge.Service.Tests;

/// <summary>The JSON routes, with the real engine.</summary>
public sealed class JsonTests : IAsyncLifetime
{
    private static readonly JsonParser Parser = new(JsonParser.Settings.Default.WithTypeRegistry(ErrorResponses.Details));

    private TestServer server;

    public async ValueTask InitializeAsync() => server = await TestServer.StartAsync(megabytes: 1);

    public ValueTask DisposeAsync() => server.DisposeAsync();

    [Fact]
    public async Task Every_route_gives_what_gRPC_gives()
    {
        var analysis = await SendAsync<AnalyzeResponse>("POST /v1/analyses", $"\uFEFF{Examples.Migraine()}");
        Assert.Equal(await server.Client.Analyses.AnalyzeAsync(Examples.Migraine()), analysis);

        var grid = await SendAsync<Job>("POST /v1/sensitivities", Examples.MigraineGrid(2, 2, 3).Sensitivity.ToString());
        var cells = await server.Client.Stream(grid.Id).SelectMany(batch => batch.SensitivityCells).ToListAsync();
        var first = await SendAsync<ListResultsResponse>($"GET /v1/jobs/{grid.Id}/results?pageSize=7");
        var second = await SendAsync<ListResultsResponse>($"GET /v1/jobs/{grid.Id}/results?pageToken={first.NextPageToken}");
        Assert.Equal((12, 7, ""), (cells.Count, first.SensitivityCells.Count, second.NextPageToken));
        Assert.Equal(cells, first.SensitivityCells.Concat(second.SensitivityCells));
        Assert.Equal(await server.Client.GetAsync(grid.Id), await SendAsync<Job>($"GET /v1/jobs/{grid.Id}"));

        var simulation = await SendAsync<Job>("POST /v1/simulations", Examples.PaperSimulation(100_000_000).Simulation.ToString());
        Assert.Equal(JobState.Cancelled, (await SendAsync<Job>($"POST /v1/jobs/{simulation.Id}:cancel")).State);
        await SendAsync<Google.Protobuf.WellKnownTypes.Empty>($"DELETE /v1/jobs/{grid.Id}");
        Assert.Equal([simulation.Id], (await SendAsync<ListJobsResponse>("GET /v1/jobs")).Jobs.Select(job => job.Id));
    }

    [Fact]
    public async Task Bad_bodies_are_refused_with_every_bad_field()
    {
        (string Body, string[] Fields)[] cases =
        [
            ("""{"sourceStudies": [{}, {"counts": {"controlTotl": 3}}], "priors": {}}""",
                ["source_studies[1].counts.controlTotl", "priors"]),
            ("""{"measure": "ODDS", "unitSd": "wide", "dropDoubleZero": 1}""", ["measure", "unit_sd", "drop_double_zero"]),
            ("""{"targetStudies": [{"counts": {"controlTotal": 2.5}, "estimate": {}}]}""",
                ["target_studies[0].counts.control_total", "target_studies[0].estimate"]),
            ("""{"unitSd": 1, "unit_sd": 2, "sourceStudies": {}, "targetStudies": [null]}""",
                ["unit_sd", "source_studies", "target_studies[0]"]),
            ("""{"unitSd": 1e999}""", ["unit_sd"]),
            ("""{"unitSd": null, "sourceStudies": [{"counts": {"controlTotal": null}}]}""", ["source_studies[0].counts.control_total"]),
            ("""{"sourceStudies": [{"label": "\ud800"}]}""", ["body"]),
            ("""{"measure": """, ["body"]),
            ("[]", ["body"]),
            ("", ["body"]),
            ("""{"measure": "MEASURE_ODDS_RATIO", "prior": null}""", ["source_studies", "target_studies"]),
        ];
        foreach (var (body, fields) in cases)
            Assert.Equal(fields, TestServer.BadFields(await SendAsync<Status>("POST /v1/analyses", body, HttpStatusCode.BadRequest)));
        Assert.Equal(
            ["replicate"],
            TestServer.BadFields(await SendAsync<Status>("POST /v1/simulations", """{"replicate": 5}""", HttpStatusCode.BadRequest)));
    }

    [Theory]
    [InlineData("utf-16", true, null)]
    [InlineData("utf-16", false, "utf-16")]
    [InlineData("utf-16BE", true, "utf-8")]
    [InlineData("utf-32", true, null)]
    public async Task A_body_is_read_as_a_file_is(string encodingName, bool marked, string? charset)
    {
        var request = Examples.Migraine();
        request.TargetStudies[0].Label = "Hämäläinen 語";
        string text = $"{(marked ? "\uFEFF" : "")}// From PowerShell\n{request}";
        using var content = new ByteArrayContent(Encoding.GetEncoding(encodingName).GetBytes(text));
        content.Headers.ContentType = new("application/json", charset);

        using var response = await server.Client.Http.PostAsync("/v1/analyses", content);

        var answer = Parser.Parse<AnalyzeResponse>(await response.Content.ReadAsStringAsync());
        Assert.Equal(await server.Client.Analyses.AnalyzeAsync(request), answer);
    }

    [Fact]
    public async Task Limits_are_named()
    {
        using var large = new HttpRequestMessage(HttpMethod.Post, "/v1/analyses")
        {
            Content = Json(new string(' ', (1 << 20) + 1)),
            Headers = { ExpectContinue = true },
        };
        using var response = await server.Client.Http.SendAsync(large);
        var cells = await SendAsync<Status>(
            "POST /v1/sensitivities", Examples.MigraineGrid(1000, 1000, 11).Sensitivity.ToString(), HttpStatusCode.BadRequest);

        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, response.StatusCode);
        Assert.Contains("limit of 1 MB", await response.Content.ReadAsStringAsync());
        Assert.Equal("LIMIT_EXCEEDED", cells.GetDetail<ErrorInfo>().Reason);
    }

    private static StringContent Json(string text) => new(text, Encoding.UTF8, "application/json");

    private async Task<T> SendAsync<T>(string route, string body = null, HttpStatusCode status = HttpStatusCode.OK)
        where T : IMessage, new()
    {
        using var request = new HttpRequestMessage(new(route.Split(' ')[0]), route.Split(' ')[1])
        {
            Content = body is null ? null : Json(body),
        };
        using var response = await server.Client.Http.SendAsync(request);
        var text = await response.Content.ReadAsStringAsync();
        Assert.True(status == response.StatusCode, $"{route} {body}: {response.StatusCode} {text}");
        return Parser.Parse<T>(text);
    }
}
