using System.Runtime.InteropServices;
using MetaBridge.Engine;
using MetaBridge.V1;
using MetaBridge.Workloads;

namespace MetaBridge.Speed;

/// <summary>
/// The table of docs/performance.md. Each figure is the median of ratios whose two sides were measured one after the other.
/// </summary>
internal sealed class SpeedTable(Programs programs)
{
    private const int Rounds = 5, ShortRounds = 15;

    public void Print()
    {
        int lanes = Lanes.AreWide ? Avx512Lanes.Count : PortableLanes.Count;
        Console.WriteLine(
            $"{RuntimeInformation.FrameworkDescription}, {Environment.ProcessorCount} cores, {64 * lanes}-bit vectors. One unit is "
            + $"{1e6 * Median(programs.Unit):F1} µs.\n");
        Console.WriteLine("| Work | Measured | Must reach | Aim |\n| --- | --- | --- | --- |");
        PrintEngine();
        PrintProcesses();
        Console.WriteLine("\n| Ten times the | From, to | Time | Peak memory |\n| --- | --- | --- | --- |");
        PrintGrowth();
    }

    private static double Median(Func<double> measure, int rounds = Rounds) =>
        Enumerable.Range(0, rounds).Select(_ => measure()).Order().ElementAt(rounds / 2);

    private static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    /// <summary>The CPU seconds of this whole process, collector and compiler included, for one call.</summary>
    private static double Cpu(Action work, int calls = 1)
    {
        var before = Environment.CpuUsage.TotalTime;
        for (int i = 0; i < calls; i++)
            work();
        return (Environment.CpuUsage.TotalTime - before).TotalSeconds / calls;
    }

    private static void Analyze(AnalyzeRequest request) => AnalysisPlan.Create(request, Limits.Default).Run(CancellationToken.None);

    private static double CpuPerReplicate(SimulationRequest request)
    {
        var plan = JobPlan.Create(new() { Simulation = request }, Limits.Default);
        int unit = 0;
        double perUnit = Cpu(() => plan.Run(unit++, CancellationToken.None), plan.Units);
        return perUnit * plan.Units / (request.Replicates * request.Scenarios.Count);
    }

    private void PrintEngine()
    {
        double Units(SimulationRequest request) => Median(() => CpuPerReplicate(request) / programs.Unit(), ShortRounds);
        Row("Engine: a replicate of the paper's table, 11 weightings, one thread", $"{Units(Requests.Paper(30_000)):F2} units", "0.8",
            "0.33");
        const string halfCauchy = """{"halfCauchy": {"scale": 0.5}}""", logNormal = """{"logNormal": {"logMean": -1.28, "logSd": 0.87}}""";
        Row("The same with a half-Cauchy prior", $"{Units(Requests.Paper(20_000, halfCauchy)):F2} units", "3", "1");
        Row("The same with a log-normal prior", $"{Units(Requests.Paper(20_000, logNormal)):F2} units", "3", "1");
        var migraine = Requests.Migraine();
        Row("Engine: the whole migraine analysis, four models, default response",
            $"{Median(() => Cpu(() => Analyze(migraine), 600) / programs.Unit(), ShortRounds):F0} units", "200", "50");
    }

    private void PrintProcesses()
    {
        double simulate = Median(() =>
            programs.MetaBridge("simulate", Requests.PaperTable, "--replicates", "100000").Wall / programs.TwoYardsticks(50_000).Wall);
        Row("Whole process: `simulate` on the table at 100,000 replicates, against two yardsticks at 50,000 each",
            $"{simulate:F2} of their wall time", "1.0", "0.5");
        double cell = Median(() => programs.Grid("sensitivity", Requests.Grid(100)).Cpu / 1e6 / programs.Unit());
        Row("A sensitivity grid of 1,000,000 cells, stored and written out as JSON", $"{cell:F2} units of CPU a cell", "1.5", "0.5");
        string[] command = ["analyze", Requests.MigraineCsv, "--target", "children"];
        double analyze = Median(() => programs.MetaBridge(command).Wall / programs.MetaBridge("--version").Wall, ShortRounds);
        Row("`metabridge analyze` on the migraine CSV, against `metabridge --version`", $"{analyze:F1} times", "4", "2");
    }

    private void PrintGrowth()
    {
        Grow("Replicates", "100,000 and 1,000,000 a scenario", programs.Grid("simulate", Requests.Paper(100_000)),
            programs.Grid("simulate", Requests.Paper(1_000_000)));
        Grow("Cells", "200,000 and 2,000,000", programs.Grid("sensitivity", Requests.Grid(20)),
            programs.Grid("sensitivity", Requests.Grid(200)));
        AnalyzeRequest few = Requests.Migraine(copies: 86), many = Requests.Migraine(copies: 860);
        Row("Studies in an analysis", "1,978 and 19,780",
            $"{Median(() => Cpu(() => Analyze(many), 10) / Cpu(() => Analyze(few), 100)):F1} times", "");
        double replicate = Median(() =>
            CpuPerReplicate(Requests.PaperWithSources(19_000)) / CpuPerReplicate(Requests.PaperWithSources(1900)));
        Row("Studies in a replicate", "1,900 and 19,000", $"{replicate:F1} times", "");

        static void Grow(string what, string sizes, Cost small, Cost large) =>
            Row(what, sizes, $"{large.Wall / small.Wall:F1} times", $"{small.Megabytes:F0} and {large.Megabytes:F0} MB");
    }
}
