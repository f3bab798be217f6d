using MetaBridge.Tables;
using MetaBridge.V1;
using Kind = MetaBridge.V1.Trial.OutcomeOneofCase;
using Range = MetaBridge.V1.Range;

namespace MetaBridge.App;

/// <summary>The trial, the goal and the axes that the user chose. Each takes the place of the request's own.</summary>
public sealed record DesignChoices
{
    private const string Command = "design";

    /// <summary>Weights that are given, once or more, are the axis of weightings.</summary>
    public SettingChoices Settings { get; init; } = new();

    public double? ControlRisk { get; init; }

    public double? ControlMean { get; init; }

    public double? Sd { get; init; }

    public double? AllocationRatio { get; init; }

    /// <summary>The true effect at which power is wanted.</summary>
    public Threshold? Effect { get; init; }

    public double? Power { get; init; }

    public double? TypeOneError { get; init; }

    public IReadOnlyList<int> Sizes { get; init; } = [];

    /// <summary>Prior probabilities of M1. M4 has the rest.</summary>
    public Range? PoolingProbabilities { get; init; }

    public Range? Effects { get; init; }

    public Range? Controls { get; init; }

    public bool IgnoreDrift { get; init; }

    /// <summary>Whether to ask for the curves and outcomes that a report draws. They change no verdict.</summary>
    public bool ForReport { get; init; }

    /// <summary>One design. With no sizes or no weights, the <see cref="DesignGrids"/> fill them in.</summary>
    public JobRequests Read(InputFile file, TableOptions table, IFrontEnd frontEnd, CancellationToken cancellation = default)
    {
        var (request, origin, isDesign) = file.IsJson() ? ReadJson(file, frontEnd) : ReadTable(file, table, frontEnd);
        if (request.Analysis is not { } analysis)
            return new([new Job { Design = request }], origin);

        if (Settings.Trial is not null)
            origin.Refuse(Setting.Trial, "does not apply: a design is about the new trial.");
        if (analysis.Estimand == Estimand.Unspecified || (!isDesign && analysis.Estimand == Estimand.PopulationMean))
            analysis.Estimand = Designs.DefaultEstimand(analysis.Measure);
        (Settings with { Weights = [], Trial = null }).ApplyTo(analysis, origin);
        if (analysis.Success is null && !isDesign)
            origin.From(Setting.Benefit, "success", 0);
        var filler = new Filler(origin, isDesign);
        ApplyTrial(request, filler);
        ApplyGoal(request, filler);
        ApplyAxes(request, origin, isDesign);
        if (request.Sizes.Count == 0)
            request.Sizes.Add(DesignGrids.Sizes(request, origin, cancellation));
        if (ForReport)
            DesignGrids.AddCurves(request, origin);
        return new([new Job { Design = request }], origin);
    }

    private static (DesignRequest, Origin, bool IsDesign) ReadJson(InputFile file, IFrontEnd frontEnd)
    {
        var json = file.OneRequest(Command);
        var analysis = json.ParseFor<AnalyzeRequest>(Command);
        if (json.Has("source_studies") || json.Has("source_prior") || json.Has("target_studies"))
            return (new() { Analysis = analysis }, new Origin(json, holdsAnalysis: true, frontEnd), false);
        return (json.Parse<DesignRequest>(), new Origin(json, holdsAnalysis: false, frontEnd), true);
    }

    /// <summary>A design needs no target study, so a table is all source unless the user says otherwise.</summary>
    private (DesignRequest, Origin, bool IsDesign) ReadTable(InputFile file, TableOptions table, IFrontEnd frontEnd)
    {
        var sides = Settings.SourcePrior is not null ? TableSides.TargetOnly
            : table.Targets.Count > 0 ? TableSides.SourceAndTarget
            : TableSides.SourceOnly;
        var studies = StudyTable.Read(file, table with { Sides = sides }, frontEnd);
        List<string> names = [.. studies.SourcePopulations.Except(studies.Request.SourceStudies.Select(study => study.Label))];
        if (sides == TableSides.SourceOnly && table.Sources.Count == 0 && names.Count > 1)
        {
            frontEnd.Warn($"{Words.List(names.ConvertAll(Words.Quote))} all count as the source. "
                + "If one of them is the new trial's own population, name it as the target.");
        }
        studies.Request.Description = studies.Description;
        return (new() { Analysis = studies.Request }, new Origin(studies, holdsAnalysis: true, frontEnd), false);
    }

    private void ApplyTrial(DesignRequest request, Filler filler)
    {
        var trial = request.Trial ??= new();
        switch (trial.OutcomeCase == Kind.None ? Designs.OutcomeOf(request.Analysis.Measure) : trial.OutcomeCase)
        {
            case Kind.Binary:
                var binary = trial.Binary ??= new();
                filler.Fill(Setting.ControlRisk, "trial.binary.control_risk", ControlRisk, risk => binary.ControlRisk = risk);
                break;
            case Kind.Continuous:
                var continuous = trial.Continuous ??= new();
                filler.Fill(Setting.Sd, "trial.continuous.sd", Sd, sd => continuous.Sd = sd);
                filler.Fill(Setting.ControlMean, "trial.continuous.control_mean", ControlMean, mean => continuous.ControlMean = mean);
                break;
            default:
                trial.Survival ??= new();
                break;
        }
        filler.Fill(Setting.AllocationRatio, "trial.allocation_ratio", AllocationRatio, ratio => trial.AllocationRatio = ratio);
        RefuseUnless(Kind.Binary, Setting.ControlRisk, ControlRisk);
        RefuseUnless(Kind.Continuous, Setting.Sd, Sd);
        RefuseUnless(Kind.Continuous, Setting.ControlMean, ControlMean);

        void RefuseUnless(Kind kind, Setting setting, double? value)
        {
            if (value is not null && trial.OutcomeCase != kind)
                filler.Origin.Refuse(setting, $"is for a {Name(kind)} trial, but this measure needs a {Name(trial.OutcomeCase)} one.");
        }

        static string Name(Kind kind) => kind.ToString().ToLowerInvariant();
    }

    private void ApplyGoal(DesignRequest request, Filler filler)
    {
        var goal = request.Goal ??= new();
        var measure = request.Analysis.Measure.IsKnown() ? request.EffectMeasure() : Measure.OddsRatio;
        var usual = measure.IsRatio() ? ThresholdScale.Ratio : measure == Measure.Proportion ? ThresholdScale.Natural : default;
        var setting = (Effect?.Scale ?? usual) switch
        {
            ThresholdScale.Ratio => Setting.EffectRatio,
            ThresholdScale.Natural => Setting.EffectNatural,
            _ => Setting.Effect,
        };
        filler.Fill(setting, "goal.effect", Effect?.Convert(measure, setting, filler.Origin), effect => goal.Effect = effect);
        filler.Fill(Setting.Power, "goal.power", Power, power => goal.Power = power);
        filler.Fill(Setting.TypeOneError, "goal.type_one_error", TypeOneError, error => goal.TypeOneError = error);
        goal.IgnoreDrift |= IgnoreDrift;
    }

    private void ApplyAxes(DesignRequest request, Origin origin, bool isDesign)
    {
        if (Effects is not null)
            request.Effects = origin.From(Setting.Effects, "effects", Effects);
        if (Controls is not null)
            request.Controls = origin.From(Setting.Controls, "controls", Controls);
        if (Sizes.Count > 0)
        {
            request.Sizes.Clear();
            request.Sizes.Add(origin.From(Setting.Sizes, "sizes", Sizes));
        }

        if (Settings.Weights.Count > 0 || PoolingProbabilities is not null)
            request.ModelWeights.Clear();
        if (Settings.Weights.Count > 0)
            request.ModelWeights.Add(origin.From(Setting.Weights, "model_weights", Settings.Weights));
        if (PoolingProbabilities is { } range)
        {
            if (Settings.Weights.Count > 0)
                origin.Refuse(Setting.PoolingProbabilities, $"cannot be given together with {origin.FrontEnd.NameOf(Setting.Weights)}.");
            else if (range is { From: >= 0 and <= 1, To: >= 0 and <= 1, Count: >= 1 and <= Designs.MostWeightings }
                && (range.Count > 1 || range.From == range.To) && !(range.Logarithmic && range.From * range.To == 0))
                request.ModelWeights.Add(origin.From(Setting.PoolingProbabilities, "model_weights", DesignGrids.Weightings(range)));
            else
                origin.Refuse(Setting.PoolingProbabilities, $"must be from 2 to {Designs.MostWeightings} probabilities between 0 and 1.");
        }

        // A design request with sizes means what it means to the service: with no weightings, the analysis's own.
        if (request.ModelWeights.Count == 0 && !(isDesign && request.Sizes.Count > 0))
            request.ModelWeights.Add(DesignGrids.Weightings(new() { From = 0, To = 1, Count = DesignGrids.StandardWeightings }));
    }

    /// <summary>A table or an analysis has no place for a design's fields, so one that is missing is asked for as a setting.</summary>
    private sealed record Filler(Origin Origin, bool HasOwnFields)
    {
        public void Fill(Setting setting, string field, double? value, Action<double> set)
        {
            if (value is not null || !HasOwnFields)
                Origin.From(setting, field, value);
            if (value is { } chosen)
                set(chosen);
        }
    }
}
