using Google.Protobuf.WellKnownTypes;
using MetaBridge.App;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Cli.Output;

/// <summary>Jobs for a reader.</summary>
internal static class JobText
{
    public static string List(List<Job> jobs)
    {
        var table = new TextTable("lllrrl").Add("ID", "Kind", "State", "Done", "Cells", "Submitted");
        foreach (var job in jobs)
            table.Add(job.Id, Lower(job.Kind), Lower(job.State), Percent(job), $"{job.Progress.TotalCells:N0}", Time(job.CreateTime));
        return jobs.Count == 0 ? "No jobs." : table.ToString();
    }

    public static string Line(Job job) =>
        UserText.Printable($"{job.Id} {Lower(job.State)}, {Percent(job)}, {Cells(job)}{(job.Error.Length > 0 ? $": {job.Error}" : "")}");

    public static string Details(Job job)
    {
        var analysis = job.Describe().Analysis(job);
        var simulation = job.Simulation;
        var prior = analysis?.Prior ?? job.Simulation.Prior;
        (string Name, string? Value)[] lines =
        [
            ("ID", job.Id),
            ("Kind", Lower(job.Kind)),
            ("State", Lower(job.State)),
            ("Error", job.Error),
            ("Progress", $"{Percent(job)}: {job.Progress.CompletedUnits:N0} of {job.Progress.TotalUnits:N0} units, {Cells(job)}"),
            ("Submitted", Time(job.CreateTime)),
            ("Started", Time(job.StartTime)),
            ("Ended", Time(job.EndTime)),
            ("Request id", job.RequestId),
            ("Engine", job.EngineVersions()),
            ("Studies", analysis is null ? null : $"{analysis.TargetStudies.Count:N0} target, {analysis.SourceStudies.Count:N0} source"),
            ("Scenarios", simulation is null ? null : $"{simulation.Scenarios.Count:N0}, with {simulation.Replicates:N0} replicates each"),
            ("Seed", $"{simulation?.Seed}"),
            ("Estimand", Csv.Word(analysis?.Estimand ?? job.Simulation.Estimand)),
            ("Likelihood", Csv.Word(analysis?.Likelihood ?? job.Simulation.Likelihood)),
            ("Effect prior", PriorText.Of(prior.Effect)),
            ("Heterogeneity prior", PriorText.Of(prior.Heterogeneity)),
            .. job.Warnings.Select(warning => ("Warning", (string?)warning.Message)),
        ];
        return lines.Where(line => !string.IsNullOrEmpty(line.Value))
            .Aggregate(new TextTable("ll"), (table, line) => table.Add(line.Name, line.Value!)).ToString();
    }

    /// <summary>Rounded down, so that 100% means done.</summary>
    public static string Percent(Job job) => $"{100L * job.Progress.CompletedUnits / Math.Max(1, job.Progress.TotalUnits)}%";

    private static string Cells(Job job) => $"{job.Progress.ReadyCells:N0} of {job.Progress.TotalCells:N0} cells ready";

    private static string Lower(System.Enum value) => value.ToString().ToLowerInvariant();

    private static string Time(Timestamp? time) => time is null ? "" : $"{time.ToDateTime():yyyy-MM-dd HH:mm:ss} UTC";
}
