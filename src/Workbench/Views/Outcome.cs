using MetaBridge.App;
using MetaBridge.Reports;
using MetaBridge.Tables;
using MetaBridge.V1;
using MetaBridge.Workbench.Forms;

namespace MetaBridge.Workbench.Views;

public sealed record Answer(AnalyzeResponse Result, AnalysisView View);

/// <summary>How far a submission got: its file read, its table understood, and an answer, or else problems.</summary>
public sealed class Outcome(Submission submission)
{
    /// <summary>In a table without populations every study is one.</summary>
    private const int MostPopulations = 200;

    public string FileName => submission.Name;

    public Reading Reading => submission.Reading;

    /// <summary>Set if the file is a JSON request for a job, and no analysis.</summary>
    public JobKind? JobInFile { get; set; }

    public StudyTable? Table { get; set; }

    public Answer? Answer { get; set; }

    public IReadOnlyList<Problem> Problems { get; set; } = [];

    /// <summary>A table always begins without a target, so this is a question for the user and not a fault.</summary>
    public Problem? MissingTarget => submission.Targets.Length > 0
        ? null
        : Problems.FirstOrDefault(problem => problem.Remedy is { Setting: TableSetting.Target, Choices.Count: > 0 });

    public IEnumerable<Problem> Faults => Problems.Except(MissingTarget is { } question ? [question] : []);

    /// <summary>What a menu's first entry says: what it stands for, while it is the one chosen.</summary>
    public string DefaultOf(Setting setting) => (submission.Fields.Text(setting.ToString()), Answer?.Result.Settings) is (null, { } used)
        ? setting switch
        {
            Setting.Measure => $"Default: {used.Measure.FullName()}",
            Setting.Estimand => $"Default: {Controls.TextOf(setting, used.Estimand).ToLowerInvariant()}",
            Setting.Likelihood => $"Default: {used.Likelihood.ToString().ToLowerInvariant()}",
            _ => $"Default: {(used.Success is null ? "no rule" : Controls.TextOf(setting, used.Success.Direction).ToLowerInvariant())}",
        }
        : "Default";

    /// <summary>The table's populations, with the chosen ones as the user has them, even if the table lacks them.</summary>
    public IEnumerable<string> Populations()
    {
        if (Table is null && (Answer is not null || JobInFile is not null))
            return [];
        var offered = Problems.SelectMany(problem => problem.Remedy is { Setting: TableSetting.Target } remedy ? remedy.Choices : []);
        IEnumerable<string> read = Table is null ? [] : [.. Table.SourcePopulations, .. Table.TargetPopulations];
        var others = offered.Concat(read).DistinctBy(Words.Fold).Take(MostPopulations);
        return submission.Targets.Concat(others).DistinctBy(Words.Fold).Order(StringComparer.OrdinalIgnoreCase);
    }
}
