using System.Net;
using k8s;
using k8s.Models;
using MetaBridge.Gateway;

namespace MetaBridge.Service.Tests;

public sealed class ManifestTests
{
    private static readonly List<object> Objects =
    [
        .. Directory.GetFiles(Repository.PathOf("k8s"), "*.yaml", SearchOption.AllDirectories)
            .Where(file => Path.GetFileName(file) != "kustomization.yaml")
            .SelectMany(file => KubernetesYaml.LoadAllFromString(File.ReadAllText(file), strict: true)),
    ];

    private static IEnumerable<V1PodTemplateSpec> Pods =>
        Objects.OfType<V1Deployment>()
            .Select(set => set.Spec.Template)
            .Concat(Objects.OfType<V1StatefulSet>().Select(set => set.Spec.Template));

    [Fact]
    public void Every_pod_is_confined_and_every_selector_finds_one()
    {
        Assert.Equal(4, Pods.Count());
        Assert.All(Pods, pod =>
        {
            var container = Assert.Single(pod.Spec.Containers);
            Assert.True(pod.Spec.SecurityContext.RunAsNonRoot);
            Assert.True(container.SecurityContext.ReadOnlyRootFilesystem);
            Assert.NotNull(container.ReadinessProbe);
            Assert.Contains("memory", container.Resources.Limits);
            Assert.Contains(Objects.OfType<V1NetworkPolicy>(), policy => Selects(policy.Spec.PodSelector.MatchLabels, pod));
        });
        var selectors = Objects.OfType<V1Service>().Select(service => service.Spec.Selector)
            .Concat(Objects.OfType<V1PodDisruptionBudget>().Select(budget => budget.Spec.Selector.MatchLabels));
        Assert.All(selectors, selector => Assert.Single(Pods, pod => Selects(selector, pod)));
        Assert.Empty(Objects.OfType<V1Secret>());

        var open = Objects.OfType<V1NetworkPolicy>().SelectMany(policy => policy.Spec.Ingress).Where(rule => rule.FromProperty is null);
        Assert.Equal(["5080", "5081"], open.SelectMany(rule => rule.Ports).Select(port => port.Port.Value));
    }

    [Fact]
    public void The_largest_cluster_fits_PostgreSQLs_default_connections_even_during_an_update()
    {
        // Of 100, three are kept for superusers. An update adds one pod that starts and one that drains.
        const int Allowed = 97, Updating = 2;
        var workers = Objects.OfType<V2HorizontalPodAutoscaler>().Single().Spec.MaxReplicas;
        var gateways = Objects.OfType<V1Deployment>().Single(set => set.Name() == "metabridge-gateway").Spec.Replicas.Value;
        static int Pool(NodeRole role) => new NodeOptions { Role = role }.DatabaseConnections;

        Assert.InRange((workers + Updating) * Pool(NodeRole.Worker) + (gateways + Updating) * Pool(NodeRole.Gateway), 1, Allowed);
    }

    [Fact]
    public async Task Processes_started_as_the_manifests_say_form_a_cluster_and_pass_their_probes()
    {
        Installed.Require("PostgreSQL", PostgresServer.Programs);
        Installed.Require("Redis", RedisServer.Program);
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Each pod takes a loopback address of its own, which only Linux has ready.");
        await using var postgres = await PostgresServer.CreateAsync();
        await using var redis = new RedisServer(password: "s3cret");
        await redis.StartAsync();
        var secret = new Dictionary<string, string>
        {
            ["database"] = await postgres.NewDatabaseAsync(),
            ["redis"] = $"{redis.Address},password=s3cret",
            ["api-keys"] = "ann:s3cret",
        };
        var (gatewaySpec, workerSpec) = (ContainerOf("metabridge-gateway"), ContainerOf("metabridge-worker"));
        var network = $"127.{Random.Shared.Next(1, 255)}.{Random.Shared.Next(1, 255)}";

        await using var gatewayProcess = Launch(gatewaySpec, $"{network}.1", secret);
        await using var workerProcess = Launch(workerSpec, $"{network}.2", secret);
        await Task.WhenAll(gatewayProcess.PrintedAsync("is ready"), workerProcess.PrintedAsync("is ready"));

        var service = Objects.OfType<V1Service>()
            .Single(service => service.Name() == "metabridge")
            .Spec.Ports.ToDictionary(port => port.Name);
        Uri Url(string port) => new($"http://{network}.1:{PortOf(gatewaySpec, service[port].TargetPort.Value)}");
        using var client = new Client(Url("grpc"), Url("http"), "s3cret");
        foreach (var (spec, address) in new[] { (gatewaySpec, $"{network}.1"), (workerSpec, $"{network}.2") })
        {
            foreach (var probe in new[] { spec.StartupProbe.HttpGet, spec.LivenessProbe.HttpGet, spec.ReadinessProbe.HttpGet })
                Assert.Equal("Healthy", await client.Http.GetStringAsync($"http://{address}:{PortOf(spec, probe.Port.Value)}{probe.Path}"));
            using var silo = new System.Net.Sockets.TcpListener(IPAddress.Parse(address), PortOf(spec, "silo"));
            Assert.Throws<System.Net.Sockets.SocketException>(silo.Start);
        }
        var job = await client.SubmitAsync(Examples.MigraineGrid(2, 2, 3));
        Assert.Equal(12, (await Client.BytesOfAsync(client.Stream(job.Id))).Count);
        Assert.Equal(4, (await client.Analyses.AnalyzeAsync(Examples.Migraine())).Models.Count);
        Assert.Equal(HttpStatusCode.NotFound, (await client.Http.GetAsync($"http://{network}.2:5081/v1/jobs")).StatusCode);

        Assert.Equal(0, await workerProcess.EndAsync(ChildProcess.Terminate));
        await TestServer.RefusedAsync(
            Grpc.Core.StatusCode.Unavailable, "NO_WORKER", async () => await client.Analyses.AnalyzeAsync(Examples.Migraine()));
        Assert.Equal(0, await gatewayProcess.EndAsync(ChildProcess.Terminate));
        Assert.DoesNotContain("s3cret", gatewayProcess.Output + workerProcess.Output);
    }

    private static bool Selects(IDictionary<string, string> selector, V1PodTemplateSpec pod) => selector.All(pod.Metadata.Labels.Contains);

    private static V1Container ContainerOf(string deployment) =>
        Objects.OfType<V1Deployment>().Single(set => set.Name() == deployment).Spec.Template.Spec.Containers.Single();

    private static int PortOf(V1Container container, string name) => container.Ports.Single(port => port.Name == name).ContainerPort;

    /// <summary>In a pod, 0.0.0.0 means that pod's addresses. Here it becomes the one loopback address that stands for the pod.</summary>
    private static ChildProcess Launch(V1Container container, string podAddress, Dictionary<string, string> secret) => NodeProcess.Launch(
        container.Args.Select(argument => argument == "0.0.0.0" ? podAddress : argument),
        container.Env.ToDictionary(variable => variable.Name, variable => variable.ValueFrom switch
        {
            null => variable.Value,
            { FieldRef.FieldPath: "status.podIP" } => podAddress,
            { SecretKeyRef: { Name: "metabridge" } reference } => secret[reference.Key],
            _ => throw new NotSupportedException(variable.Name),
        }));
}
