using Google.Protobuf.Collections;
using MetaBridge.Tables;
using MetaBridge.V1;
using Range = MetaBridge.V1.Range;

namespace MetaBridge.App;

/// <summary>The axes that the user chose. A prior that is given more than once among the settings is an axis too.</summary>
public sealed record SensitivityChoices
{
    private const string Command = "sensitivity";

    public SettingChoices Settings { get; init; } = new();

    public Range? PoolingProbabilities { get; init; }

    public Range? EffectSds { get; init; }

    public Range? HeterogeneityScales { get; init; }

    public bool LeaveOneOut { get; init; }

    /// <summary>With no axis: whether the heterogeneity prior and the likelihood are varied too, after the paper's grids.</summary>
    public bool AllAssumptions { get; init; } = true;

    /// <summary>One grid over the axes of the file and of these choices; with no axis, the <see cref="StandardGrids"/>.</summary>
    public JobRequests Read(InputFile file, TableOptions table, IFrontEnd frontEnd)
    {
        var (request, origin) = file.IsJson() ? ReadJson(file, frontEnd) : ReadTable(file, table, frontEnd);
        request.LeaveOneOut |= LeaveOneOut;
        request.PoolingProbabilities = Axis(origin,
            (Setting.PoolingProbabilities, "pooling_probabilities", PoolingProbabilities, request.PoolingProbabilities),
            (Setting.Weights, "model_weights", Settings.Weights, request.ModelWeights));
        request.EffectSds = Axis(origin,
            (Setting.EffectSds, "effect_sds", EffectSds, request.EffectSds),
            (Setting.EffectPrior, "effect_priors", Settings.EffectPriors, request.EffectPriors));
        request.HeterogeneityScales = Axis(origin,
            (Setting.HeterogeneityScales, "heterogeneity_scales", HeterogeneityScales, request.HeterogeneityScales),
            (Setting.HeterogeneityPrior, "heterogeneity_priors", Settings.HeterogeneityPriors, request.HeterogeneityPriors));
        return StandardGrids.AreWanted(request)
            ? StandardGrids.For(request, origin, AllAssumptions)
            : new([new Job { Sensitivity = request }], origin);
    }

    private (SensitivityRequest, Origin) ReadTable(InputFile file, TableOptions table, IFrontEnd frontEnd)
    {
        var (analysis, origin) = Analysis.Read(file, table, Settings, frontEnd);
        return (new SensitivityRequest { Analysis = analysis }, origin);
    }

    private (SensitivityRequest, Origin) ReadJson(InputFile file, IFrontEnd frontEnd)
    {
        var json = file.OneRequest(Command);
        var analysis = json.ParseFor<AnalyzeRequest>(Command);
        bool holdsAnalysis = json.Has("source_studies") || json.Has("source_prior") || json.Has("target_studies");
        var request = holdsAnalysis ? new SensitivityRequest { Analysis = analysis } : json.Parse<SensitivityRequest>();
        var origin = new Origin(json, holdsAnalysis, frontEnd);
        if (request.Analysis is not null)
            Settings.ApplyTo(request.Analysis, origin);
        return (request, origin);
    }

    /// <summary>Fills an axis's list, and returns its range. A chosen axis takes the place of the file's, in either form.</summary>
    private static Range? Axis<T>(
        Origin origin,
        (Setting Setting, string Field, Range? Chosen, Range? InFile) range,
        (Setting Setting, string Field, IReadOnlyList<T> Chosen, RepeatedField<T> InFile) list)
    {
        if (list.Chosen.Count == 1 && range.Chosen is null && list.InFile.Count > 0)
            origin.WarnThatUnused(list.Setting, $"the request lists its own {list.Field.Replace('_', ' ')}.");
        if (range.Chosen is null && list.Chosen.Count < 2)
            return range.InFile;
        list.InFile.Clear();
        if (list.Chosen.Count > 1)
            list.InFile.Add(origin.From(list.Setting, list.Field, list.Chosen));
        return origin.From(range.Setting, range.Field, range.Chosen);
    }
}
