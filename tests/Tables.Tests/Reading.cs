using System.Text;
using MetaBridge.V1;

namespace MetaBridge.Tables.Tests;

/// <summary>A table as it was read, with all that was said about it.</summary>
internal sealed class Reading : IReadingLog
{
    public const string Header = "study,population,treatment_events,treatment_total,control_events,control_total";
    public const string Rows = "Müller (1997),adults,7,23,5,24\n\"Kato, cohort 1\",adults,113,1226,46,74\nSpada,children,4,36,11,37\n";
    public const string Clean = $"{Header}\n{Rows}";

    private readonly List<string> notes = [];
    private readonly List<string> warnings = [];

    public Reading(byte[] bytes, TableOptions options = null, string name = "t.csv", string encoding = null)
    {
        try
        {
            var file = new InputFile(name, bytes, FileLimits.Default, encoding);
            file.WarnOfEncoding(this);
            Table = StudyTable.Read(file, options ?? Options(), this);
            Problems = [.. Table.Problems.Select(Show)];
        }
        catch (InputException e)
        {
            Problems = [.. e.Problems.Select(Show)];
        }
    }

    public Reading(string text, TableOptions options = null)
        : this(Encoding.UTF8.GetBytes(text), options)
    {
    }

    /// <summary>What <see cref="Clean"/> says.</summary>
    public static AnalyzeRequest Expected => new()
    {
        Measure = Measure.OddsRatio,
        SourceStudies = { Counts("Müller (1997)", 7, 23, 5, 24), Counts("Kato, cohort 1", 113, 1226, 46, 74) },
        TargetStudies = { Counts("Spada", 4, 36, 11, 37) },
    };

    public StudyTable Table { get; }

    public string[] Problems { get; }

    public string Notes => string.Join('\n', notes);

    public string Warnings => string.Join('\n', warnings);

    /// <summary>The request, which must have been read without a problem.</summary>
    public AnalyzeRequest Request
    {
        get
        {
            Assert.True(Problems.Length == 0, string.Join('\n', Problems));
            return Table.Request;
        }
    }

    public static TableOptions Options(
        Measure measure = default, string[] columns = null, string analysis = null, string sheet = null, char? mark = null,
            string target = "children") =>
        new() { Targets = [target], Measure = measure, Columns = columns ?? [], Analysis = analysis, Sheet = sheet, DecimalMark = mark };

    public static Study Counts(string label, int events, int total, int controlEvents, int controlTotal) => new()
    {
        Label = label,
        Counts = new Counts
        {
            TreatmentEvents = events,
            TreatmentTotal = total,
            ControlEvents = controlEvents,
            ControlTotal = controlTotal
        },
    };

    /// <summary>Asserts that there is one problem, and that it says each of these.</summary>
    public void IsRefused(params string[] parts)
    {
        string problem = Assert.Single(Problems);
        Assert.All(parts, part => Assert.Contains(part, problem));
    }

    public void Note(string message) => notes.Add(message);

    public void Warn(Problem doubt) => warnings.Add(Show(doubt));

    /// <summary>The problem, followed by the setting that its remedy names.</summary>
    private static string Show(Problem problem) => problem.Remedy is { } remedy ? $"{problem} [{remedy.Setting}]" : problem.ToString();
}
