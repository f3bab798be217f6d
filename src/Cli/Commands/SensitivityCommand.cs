using System.CommandLine;
using Google.Protobuf.Collections;
using MetaBridge.Cli.Options;
using MetaBridge.Cli.Running;
using MetaBridge.Tables;
using MetaBridge.V1;
using Range = MetaBridge.V1.Range;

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
    private readonly SettingOptions settingOptions;

    public SensitivityCommand(Terminal terminal)
        : base("sensitivity",
            "Repeat an analysis under many priors. With no axis given, vary p(M1), the vague SD and the weighting in turn.",
            "A table of studies, or a JSON request for a sensitivity grid or an analysis.", terminal)
    {
        studyOptions = new StudyOptions(this);
        poolingOption = this.Value("--pooling-probabilities", RangeName, "An axis of prior probabilities of M1, such as 0:1:101.");
        sdsOption = this.Value("--effect-sds", RangeName, "An axis of SDs of the vague prior, such as 0.1:100:31:log.");
        scalesOption = this.Value("--heterogeneity-scales", RangeName, "An axis of scales of the heterogeneity prior, such as 0.1:1:10.");
        leaveOneOut = this.Flag("--leave-one-out", "Repeat the grid without each study in turn.");
        settingOptions = new SettingOptions(this, RepeatMeaning, RepeatMeaning);
        DeclareRunOptions();
    }

    protected override Func<InputFile, (List<Job> Jobs, Origin Origin)> ReadOptions(Given given)
    {
        var table = studyOptions.Read(given);
        var settings = settingOptions.Read(given);
        var (pooling, sds, scales) =
            (given.Value(poolingOption, Syntax.Range), given.Value(sdsOption, Syntax.Range), given.Value(scalesOption, Syntax.Range));
        return file =>
        {
            var (request, origin) = Read(file, table, given);
            if (request.Analysis is not null)
                settings.ApplyTo(request.Analysis, origin);
            request.LeaveOneOut |= given.Flag(leaveOneOut);
            request.PoolingProbabilities = Axis(origin,
                (poolingOption.Name, "pooling_probabilities", pooling, request.PoolingProbabilities),
                ("--weights", "model_weights", settings.Weights, request.ModelWeights));
            request.EffectSds = Axis(origin,
                (sdsOption.Name, "effect_sds", sds, request.EffectSds),
                ("--effect-prior", "effect_priors", settings.EffectPriors, request.EffectPriors));
            request.HeterogeneityScales = Axis(origin,
                (scalesOption.Name, "heterogeneity_scales", scales, request.HeterogeneityScales),
                ("--heterogeneity-prior", "heterogeneity_priors", settings.HeterogeneityPriors, request.HeterogeneityPriors));
            var grids = StandardGrids.AreWanted(request) ? StandardGrids.For(request, origin, Terminal) : [request];
            return (grids.ConvertAll(grid => new Job { Sensitivity = grid }), origin);
        };
    }

    private (SensitivityRequest Request, Origin Origin) Read(InputFile file, TableOptions table, Given given)
    {
        if (file.Kind is not (InputKind.Json or InputKind.JsonLines))
        {
            var studies = StudyTable.Read(file, table, Terminal);
            return (new SensitivityRequest { Analysis = studies.Request }, new Origin(studies, holdsAnalysis: true));
        }

        studyOptions.WarnThatNoneApply(given, Terminal, file);
        var json = JsonRequest.Whole(file);
        var analysis = json.ParseFor<AnalyzeRequest>(Name);
        return json.Has("source_studies") || json.Has("target_studies")
            ? (new SensitivityRequest { Analysis = analysis }, new Origin(json, holdsAnalysis: true))
            : (json.Parse<SensitivityRequest>(), new Origin(json, holdsAnalysis: false));
    }

    /// <summary>
    /// Fills an axis's list, and returns its range. An axis given by options takes the place of the file's, in either form.
    /// </summary>
    private Range? Axis<T>(
        Origin origin,
        (string Option, string Field, Range? Given, Range? InFile) range,
        (string Option, string Field, List<T> Given, RepeatedField<T> InFile) list)
    {
        if (list.Given.Count == 1 && range.Given is null && list.InFile.Count > 0)
            Terminal.Warn($"{list.Option} does not apply: the request lists its own {list.Field.Replace('_', ' ')}.");
        if (range.Given is null && list.Given.Count < 2)
            return range.InFile;
        list.InFile.Clear();
        if (list.Given.Count > 1)
            list.InFile.Add(origin.From(list.Option, list.Field, list.Given));
        return origin.From(range.Option, range.Field, range.Given);
    }
}
