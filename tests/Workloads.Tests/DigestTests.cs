using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using System.Security.Cryptography;
using Google.Protobuf;
using MetaBridge.V1;
using static MetaBridge.Workloads.Tests.Given;

namespace MetaBridge.Workloads.Tests;

/// <summary>
/// Stores and clusters mix partial results of one engine version, so results may change only with that version.
/// After raising it, run tests/reference/renew-digests.
/// </summary>
public class DigestTests
{
    private const string Renew = "run tests/reference/renew-digests";

    private static readonly string DigestFile = Repository.PathOf("tests/reference/digests.tsv");

    private static readonly string[] Priors =
    [
        "{'modelWeights': {'completePooling': 4, 'effectPooling': 3, 'heterogeneityPooling': 2, 'standalone': 1}}",
        "{'heterogeneity': {'halfCauchy': {'scale': 0.5}}}",
        "{'heterogeneity': {'logNormal': {'logMean': -1.28, 'logSd': 0.87}}}",
        "{'heterogeneity': {'uniform': {'upper': 1}}, "
            + "'effect': {'normalMixture': {'components': [{'weight': 3, 'mean': 0.5, 'sd': 0.2}, {'weight': 1, 'sd': 3}]}}}",
    ];

    /// <summary>
    /// What the last digits depend on besides the code: the vectors' width, fused multiplication, and the system's own exp, log
    /// and so on, which are told apart by what they return.
    /// </summary>
    private static string Platform
    {
        get
        {
            double[] probes = [.. Enumerable.Range(1, 5000).Select(i => i / 317.0).SelectMany(x => new[]
            {
                Math.Exp(-x), Math.Log(x), Math.Pow(x, 0.37), Math.Cos(x), Math.Sinh(x), Math.Asinh(x),
            })];
            int lanes = Avx512DQ.IsSupported ? 8 : Vector<double>.Count;
            string library = Digest(MemoryMarshal.AsBytes(probes.AsSpan()).ToArray())[..8];
            return $"{RuntimeInformation.ProcessArchitecture}-{lanes}-lanes{(Fma.IsSupported ? "-fma" : "")}-{library}";
        }
    }

    [Fact]
    public void Results_change_only_with_the_engines_version()
    {
        string version = Engine.EngineInfo.Version;
        string[] now =
            [version, Platform, Digest(Analyses()), Digest(SensitivityCells()), Digest(SimulationCells()), Digest(Trials())];
        string[] lines = System.IO.File.ReadAllLines(DigestFile);
        string[][] recorded = [.. lines.Skip(1).Select(line => line.Split('\t')).Where(row => row[0] == version)];
        string[] before = Array.Find(recorded, row => row[1] == now[1]);

        // Renewing adds a row that is missing. It never replaces one of this version.
        if (before is null && Environment.GetEnvironmentVariable("METABRIDGE_RENEW_DIGESTS") == "1")
        {
            System.IO.File.WriteAllLines(DigestFile, [lines[0], .. recorded.Append(now).Select(row => string.Join('\t', row))]);
            return;
        }
        Assert.True(recorded.Length > 0, $"Engine {version} has no digests: {Renew}.");
        Assert.SkipWhen(before is null, $"No digests were recorded on {now[1]}. To add them, {Renew}.");
        var changed = lines[0].Split('\t').Where((_, column) => before[column] != now[column]);
        Assert.True(before.SequenceEqual(now), $"These changed: {string.Join(", ", changed)}. Raise EngineInfo.Version, and {Renew}.");
    }

    private static string Digest(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes))[..16];

    private static string Digest(IEnumerable<IMessage> results) => Digest([.. results.SelectMany(result => result.ToByteArray())]);

    /// <summary>The numbers only, so that a warning can be reworded and a field added.</summary>
    private static IEnumerable<IMessage> Analyses() =>
        from studies in new[] { Migraine, Transplant }
        from prior in Priors
        let response = Analyze(new(studies) { Prior = Parse<Prior>(prior), Success = new() { Direction = Direction.Above } })
        from part in new IMessage[] { response.Effect, response.PriorEffect, response.Prediction, response.Heterogeneity, response.Success }
            .Concat(response.Models).Concat(response.TippingPoints)
        select part;

    /// <summary>A contrast, an exact trial, a simulated trial and a design.</summary>
    private static IEnumerable<IMessage> Trials()
    {
        yield return Analyze(TrialReferenceTests.Request("trials: Crohn's disease, a new trial")).Effect;
        yield return Analyze(TrialReferenceTests.Request("exact: belimumab")).Effect;
        var simulation = File<SimulationRequest>("examples/migraine-design.json");
        yield return Cells(new SimulationRequest(simulation) { Replicates = 40, Estimand = Estimand.Trial })[^1];
        var design = Parse<DesignRequest>("{'trial': {'binary': {'controlRisk': 0.39}}, 'sizes': [60], "
            + "'goal': {'effect': 0.5, 'power': 0.8, 'typeOneError': 0.1}}");
        design.Analysis = TrialReferenceTests.Request("trials: belimumab");
        var plan = JobPlan.Create(new() { Design = design }, Limits.Default);
        yield return plan.Read(plan.Run(0, Cancel), 0, 1);
    }

    private static IEnumerable<IMessage> SensitivityCells() => Priors[..2].SelectMany(prior => Cells(new SensitivityRequest
    {
        Analysis = new(Migraine) { Prior = Parse<Prior>(prior) },
        EffectSds = new() { From = 0.5, To = 50, Count = 3, Logarithmic = true },
        PoolingProbabilities = new() { From = 0, To = 1, Count = 5 },
    }));

    private static IEnumerable<IMessage> SimulationCells() =>
        from example in new[] { "paper-simulation", "paper-calibration", "migraine-design" }
        from prior in Priors
        let request = File<SimulationRequest>($"examples/{example}.json")
        from cell in Cells(new SimulationRequest(request) { Replicates = 40, Prior = Parse<Prior>(prior) })
        select cell;
}
