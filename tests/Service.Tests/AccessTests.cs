using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Grpc.Core;
using MetaBridge.Gateway;
using MetaBridge.Gateway.Api;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using static MetaBridge.Service.Tests.TestServer;

namespace MetaBridge.Service.Tests;

public sealed class AccessTests
{
    private const string Keys = "ann:key-a, bob:key-b, ann:key-a2";

    private readonly ScriptedEngine engine = new();

    [Fact]
    public async Task One_key_cannot_read_list_cancel_or_delete_anothers_job()
    {
        await using var server = await StartAsync(engine.Planner, Keys);
        using var gate = engine.Hold((_, unit) => unit == 1);
        var (ann, bob) = (server.Connect("key-a"), server.Connect("key-b"));
        var request = ScriptedEngine.Request(2, 1, requestId: "r");
        var id = (await ann.SubmitAsync(request)).Id;

        Func<Task>[] calls =
        [
            () => bob.GetAsync(id),
            () => bob.WatchAsync(id),
            () => ScriptedEngine.TextsAsync(bob.Stream(id)),
            async () => await bob.Jobs.ListResultsAsync(new ListResultsRequest { Id = id }),
            async () => await bob.Jobs.CancelJobAsync(new CancelJobRequest { Id = id }),
            async () => await bob.Jobs.DeleteJobAsync(new DeleteJobRequest { Id = id }),
        ];
        foreach (var call in calls)
            await RefusedAsync(StatusCode.NotFound, "JOB_NOT_FOUND", call);
        foreach (var (method, path) in new[] { ("GET", ""), ("GET", "/results"), ("POST", ":cancel"), ("DELETE", "") })
            Assert.Equal(
                HttpStatusCode.NotFound,
                (await bob.Http.SendAsync(new HttpRequestMessage(new(method), $"/v1/jobs/{id}{path}"))).StatusCode);
        Assert.Empty((await bob.Jobs.ListJobsAsync(new ListJobsRequest())).Jobs);
        Assert.DoesNotContain(id, await bob.Http.GetStringAsync("/v1/jobs"));
        Assert.NotEqual(id, (await bob.SubmitAsync(request)).Id);

        gate.Open();
        Assert.Equal(ScriptedEngine.Expected(2, 1), await ScriptedEngine.TextsAsync(ann.Stream(id)));
        Assert.Contains(id, await server.Connect("key-a2").Http.GetStringAsync("/v1/jobs"));
    }

    [Fact]
    public async Task Every_call_needs_a_known_key_but_health_and_metrics_do_not()
    {
        await using var server = await StartAsync(engine.Planner, Keys);
        var bytes = Marshallers.Create(message => message, message => message);

        foreach (var (key, reason) in new[] { (null, "API_KEY_MISSING"), ("key-", "API_KEY_INVALID"), ("ann:key-a", "API_KEY_INVALID") })
        {
            var client = server.Connect(key);
            foreach (var method in AnalysisService.Descriptor.Methods.Concat(JobService.Descriptor.Methods))
            {
                var call = new Method<byte[], byte[]>(MethodType.Unary, method.Service.FullName, method.Name, bytes, bytes);
                await RefusedAsync(
                    StatusCode.Unauthenticated,
                    reason,
                    async () => await client.Channel.CreateCallInvoker().AsyncUnaryCall(call, null, default, []));
            }
            foreach (var response in new[] { await client.Http.GetAsync("/v1/jobs"), await client.Http.PostAsync("/V1/analyses", null) })
            {
                Assert.Equal((HttpStatusCode.Unauthorized, "Bearer"), (response.StatusCode, response.Headers.WwwAuthenticate.ToString()));
                Assert.Contains(reason, await response.Content.ReadAsStringAsync());
            }
        }
        foreach (var path in new[] { "/healthz", "/readyz", "/metrics" })
            Assert.Equal(HttpStatusCode.OK, (await server.Client.Http.GetAsync(path)).StatusCode);
    }

    [Fact]
    public async Task A_route_that_the_gate_has_never_heard_of_needs_a_key_unless_it_says_otherwise()
    {
        await using var server = await StartAsync(engine.Planner, Keys, routes: routes =>
        {
            routes.MapGet("/new", (HttpContext http) => Caller.Of(http).Owner);
            routes.MapGet("/open", () => "anyone").AllowAnonymous();
        });

        foreach (var path in new[] { "/new", "/v1/unmapped", "/" })
        {
            var response = await server.Client.Http.GetAsync(path);
            Assert.Equal(HttpStatusCode.Unauthorized, response.StatusCode);
            Assert.Contains("API_KEY_MISSING", await response.Content.ReadAsStringAsync());
        }
        Assert.Equal("bob", await server.Connect("key-b").Http.GetStringAsync("/new"));
        Assert.Equal("anyone", await server.Client.Http.GetStringAsync("/open"));
    }

    [Fact]
    public async Task A_keyless_server_answers_only_to_a_local_name()
    {
        await using var server = await StartAsync(engine.Planner);

        foreach (var (host, status) in new[] { ("localhost:5081", 200), ("[::1]:5081", 200), ("page.example", 403) })
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, "/v1/jobs") { Headers = { Host = host } };
            Assert.Equal(status, (int)(await server.Client.Http.SendAsync(request)).StatusCode);
        }
    }

    [Theory]
    [InlineData("s3cret", "entry 1 is not of the form")]
    [InlineData("ann:s3cret,bob:", "entry 2 is not of the form")]
    [InlineData("ann:s3cret,bob:s3cret", "entry 2 repeats")]
    [InlineData("ann:s3cret é", "entry 1 has a key that cannot be sent")]
    [InlineData(" , ", "entry 1 is missing")]
    public void Malformed_keys_are_refused_without_being_shown(string pairs, string problem)
    {
        var message = Assert.Throws<NodeStartException>(() => new ApiKeys(pairs)).Message;

        Assert.Contains(problem, message);
        Assert.DoesNotContain("s3cret", message);
    }

    [Fact]
    public async Task Kestrels_own_endpoints_do_not_get_round_the_need_for_keys()
    {
        var refusal = await Assert.ThrowsAsync<NodeStartException>(
            () => StartAsync(settings: new() { ["Kestrel:Endpoints:Open:Url"] = "http://*:0" }));

        Assert.Contains("--allow-anonymous", refusal.Message);
    }

    [Fact]
    public async Task Kestrels_default_certificate_turns_on_TLS_for_both_ports()
    {
        using var folder = new TemporaryFolder();
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        var request = new CertificateRequest("CN=metabridge", key, HashAlgorithmName.SHA256) { CertificateExtensions = { names.Build() } };
        using var certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        File.WriteAllText(folder.PathOf("tls.crt"), certificate.ExportCertificatePem());
        File.WriteAllText(folder.PathOf("tls.key"), key.ExportPkcs8PrivateKeyPem());
        await using var server = await StartAsync(engine.Planner, Keys, settings: new()
        {
            ["Kestrel:Certificates:Default:Path"] = folder.PathOf("tls.crt"),
            ["Kestrel:Certificates:Default:KeyPath"] = folder.PathOf("tls.key"),
        });
        var trust = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            CustomTrustStore = { certificate },
            RevocationMode = X509RevocationMode.NoCheck,
        };
        var client = server.Connect("key-a", new SocketsHttpHandler { SslOptions = { CertificateChainPolicy = trust } });

        var job = await client.SubmitAsync(ScriptedEngine.Request(1, 1));

        Assert.Equal(("https", "https"), (server.Node.GrpcUrl.Scheme, server.Node.HttpUrl.Scheme));
        Assert.Contains(job.Id, await client.Http.GetStringAsync("/v1/jobs"));
    }
}
