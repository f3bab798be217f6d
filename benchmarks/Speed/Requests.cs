using Google.Protobuf;
using MetaBridge.V1;

namespace MetaBridge.Speed;

/// <summary>The work that is measured, from the shipped examples.</summary>
internal static class Requests
{
    public static string PaperTable { get; } = Repository.PathOf("examples/paper-simulation.json");

    public static string MigraineCsv { get; } = Repository.PathOf("examples/migraine.csv");

    public static SimulationRequest Paper(long replicates, string heterogeneity = """{"halfNormal": {"scale": 0.5}}""") =>
        new(JsonParser.Default.Parse<SimulationRequest>(File.ReadAllText(PaperTable)))
        {
            Replicates = replicates,
            Prior = new() { Heterogeneity = JsonParser.Default.Parse<HeterogeneityPrior>(heterogeneity) },
        };

    /// <summary>The table's first scenario, with more source studies.</summary>
    public static SimulationRequest PaperWithSources(int studies)
    {
        var request = Paper(replicates: 2000);
        while (request.Scenarios.Count > 1)
            request.Scenarios.RemoveAt(1);
        request.Scenarios[0].Source.UniformErrors.Studies = studies;
        return request;
    }

    /// <param name="copies">How often each study is repeated.</param>
    public static AnalyzeRequest Migraine(int copies = 1)
    {
        var request = new AnalyzeRequest();
        foreach (string[] row in File.ReadLines(MigraineCsv).Skip(1).Select(line => line.Split(',')))
        {
            int[] n = [.. row[2..].Select(cell => int.Parse(cell, provider: null))];
            var counts = new Counts { TreatmentEvents = n[0], TreatmentTotal = n[1], ControlEvents = n[2], ControlTotal = n[3] };
            var study = new Study { Label = row[0], Counts = counts };
            (row[1] == "children" ? request.TargetStudies : request.SourceStudies).Add(Enumerable.Repeat(study, copies));
        }
        return request;
    }

    /// <summary>Vague SDs by 100 heterogeneity scales by 100 values of p(M1).</summary>
    public static SensitivityRequest Grid(int effectSds) => new()
    {
        Analysis = Migraine(),
        EffectSds = new() { From = 0.1, To = 100, Count = effectSds, Logarithmic = true },
        HeterogeneityScales = new() { From = 0.1, To = 1, Count = 100 },
        PoolingProbabilities = new() { From = 0, To = 1, Count = 100 },
    };
}
