using MetaBridge.V1;

namespace MetaBridge.Tables.Tests;

/// <summary>The invented files in tables/, in the shapes of users' real ones. index.tsv gives each one's right outcomes.</summary>
public class SampleTableTests
{
    public static string Folder { get; } = Repository.PathOf("tests/Tables.Tests/tables");

    public static TheoryData<string, string, string> Index => [.. File.ReadLines(Path.Combine(Folder, "index.tsv")).Skip(1)
        .Select(line => line.Split('\t')).Select(fields => (fields[0], fields[1], fields[2]))];

    [Theory]
    [MemberData(nameof(Index))]
    public void A_file_has_one_of_its_right_outcomes(string file, string arguments, string right)
    {
        var given = arguments.Split(' ').Chunk(2).ToDictionary(pair => pair[0], pair => pair[1]);
        var measure = Measures.Parse(given.GetValueOrDefault("--measure", ""));
        Reading Read(string name, string target) =>
            new(File.ReadAllBytes(Path.Combine(Folder, name)), Reading.Options(measure, target: target), name);

        var reading = Read(file, given["--target"]);
        string problems = string.Join('\n', reading.Problems).Replace(file, "");
        bool Holds(string[] outcome) => outcome[0] switch
        {
            "same" => problems == "" && reading.Warnings == "" && reading.Request.Equals(Read(outcome[1], "children").Request),
            "refused" => problems.Contains(outcome[1], StringComparison.OrdinalIgnoreCase),
            _ => problems == "" && reading.Warnings.Contains(outcome[1]),
        };

        Assert.True(right.Split(" | ").Any(outcome => Holds(outcome.Split(' ', 2))),
            $"{problems}\n{reading.Warnings}\n{reading.Table?.Request}");
    }

    [Fact]
    public void The_clean_counts_are_what_their_file_says() => Assert.Equal(
        new AnalyzeRequest
        {
            Measure = Measure.OddsRatio,
            SourceStudies = { Reading.Counts("Alder 2011", 30, 100, 20, 100), Reading.Counts("Birch 2013", 45, 150, 30, 148) },
            TargetStudies = { Reading.Counts("Cedar 2016", 8, 25, 5, 24), Reading.Counts("Dogwood 2019", 12, 40, 9, 38) },
        },
        new Reading(File.ReadAllText(Path.Combine(Folder, "clean-counts.csv"))).Request);
}
