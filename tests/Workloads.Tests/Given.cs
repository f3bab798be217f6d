using Google.Protobuf;
using MetaBridge.V1;

namespace MetaBridge.Workloads.Tests;

/// <summary>Requests for tests, and the shortest way to run them.</summary>
internal static class Given
{
    public static CancellationToken Cancel => TestContext.Current.CancellationToken;

    public static AnalyzeRequest Migraine => Example("migraine.csv");

    public static AnalyzeRequest Transplant => Example("transplant.csv");

    /// <summary>JSON, with single quotes allowed.</summary>
    public static T Parse<T>(string json)
        where T : IMessage, new() => JsonParser.Default.Parse<T>(json.Replace('\'', '"'));

    public static T File<T>(string path)
        where T : IMessage, new() => JsonParser.Default.Parse<T>(System.IO.File.ReadAllText(Repository.PathOf(path)));

    public static Study Estimate(double value, double standardError) =>
        new() { Estimate = new() { Value = value, StandardError = standardError } };

    public static AnalyzeResponse Analyze(AnalyzeRequest request) => AnalysisPlan.Create(request, Limits.Default).Run(Cancel);

    public static DerivePriorResponse DerivePrior(AnalyzeRequest request) => PriorPlan.Create(request, Limits.Default).Run(Cancel);

    public static JobPlan Plan(SensitivityRequest request) => JobPlan.Create(new() { Sensitivity = request }, Limits.Default);

    public static JobPlan Plan(SimulationRequest request) => JobPlan.Create(new() { Simulation = request }, Limits.Default);

    public static SensitivityCell[] Cells(SensitivityRequest request) =>
        [.. Plan(request).RunBlocks(Cancel).SelectMany(batch => batch.SensitivityCells)];

    public static SimulationCell[] Cells(SimulationRequest request) =>
        [.. Plan(request).RunBlocks(Cancel).SelectMany(batch => batch.SimulationCells)];

    private static AnalyzeRequest Example(string name)
    {
        var request = new AnalyzeRequest();
        foreach (string[] row in System.IO.File.ReadLines(Repository.PathOf($"examples/{name}")).Skip(1).Select(line => line.Split(',')))
        {
            int[] n = [.. row[^4..].Select(cell => int.Parse(cell, provider: null))];
            (row[^5] == "children" ? request.TargetStudies : request.SourceStudies).Add(new Study
            {
                Label = string.Join(',', row[..^5]).Trim('"'),
                Counts = new() { TreatmentEvents = n[0], TreatmentTotal = n[1], ControlEvents = n[2], ControlTotal = n[3] },
            });
        }
        return request;
    }
}
