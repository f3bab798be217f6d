using System.CommandLine;
using MetaBridge.App;
using MetaBridge.Cli.Options;
using MetaBridge.Tables;

namespace MetaBridge.Cli.Commands;

/// <summary><c>metabridge sensitivity</c>.</summary>
internal sealed class SensitivityCommand : GridCommand
{
    private const string RangeName = "FROM:TO:COUNT[:log]";
    private const string RepeatMeaning = "Repeat it to make an axis.";

    private readonly StudyOptions studyOptions;
    private readonly Option<string> poolingOption;
    private readonly Option<string> sdsOption;
    private readonly Option<string> scalesOption;
    private readonly Option<bool> leaveOneOut;
    private readonly Option<bool> allAssumptions;
    private readonly SettingOptions settingOptions;

    public SensitivityCommand(Terminal terminal)
        : base("sensitivity",
            "Repeat an analysis under many priors. With no axis given, vary each assumption in turn.",
            "A table of studies, or a JSON request for a sensitivity grid or an analysis.", terminal)
    {
        studyOptions = new StudyOptions(this);
        poolingOption = this.Value("--pooling-probabilities", RangeName, "An axis of prior probabilities of M1, such as 0:1:101.");
        sdsOption = this.Value("--effect-sds", RangeName, "An axis of SDs of the vague prior, such as 0.1:100:31:log.");
        scalesOption = this.Value("--heterogeneity-scales", RangeName, "An axis of scales of the heterogeneity prior, such as 0.1:1:10.");
        leaveOneOut = this.Flag("--leave-one-out", "Repeat the grid without each study in turn.");
        allAssumptions = this.Flag("--all-assumptions",
            "With no axis: give --json, --csv and --detach the grids of the heterogeneity prior and the likelihood too.");
        settingOptions = new SettingOptions(this, RepeatMeaning, RepeatMeaning);
        DeclareRunOptions();
        Rehearse = Engine.Rehearsal.OfAnalysis;
    }

    protected override Func<InputFile, JobRequests> ReadOptions(Given given)
    {
        var table = studyOptions.Read(given);
        var choices = new SensitivityChoices
        {
            Settings = settingOptions.Read(given),
            PoolingProbabilities = given.Value(poolingOption, ShortForms.Range),
            EffectSds = given.Value(sdsOption, ShortForms.Range),
            HeterogeneityScales = given.Value(scalesOption, ShortForms.Range),
            LeaveOneOut = given.Flag(leaveOneOut),
            AllAssumptions = given.Flag(allAssumptions) || IsForReader(given),
        };
        return file =>
        {
            studyOptions.WarnIfNoneApply(given, Terminal, file);
            var requests = choices.Read(file, table, Terminal);
            return given.Flag(allAssumptions) ? requests with { Further = 0 } : requests;
        };
    }
}
