using MetaBridge.V1;

namespace MetaBridge.App;

/// <summary>The settings that the user chose. Each takes the place of the request's own, and the others stay as they are.</summary>
public sealed record SettingChoices
{
    public IReadOnlyList<ModelWeights> Weights { get; init; } = [];

    public IReadOnlyList<EffectPrior> EffectPriors { get; init; } = [];

    public IReadOnlyList<HeterogeneityPrior> HeterogeneityPriors { get; init; } = [];

    /// <summary>In place of source studies.</summary>
    public SourcePrior? SourcePrior { get; init; }

    public EffectPrior? TreatmentPrior { get; init; }

    public Estimand Estimand { get; init; }

    /// <summary>The label of the target study to put last. Unless an estimand is chosen, its own effect is then the estimand.</summary>
    public string? Trial { get; init; }

    public Likelihood Likelihood { get; init; }

    public double? Level { get; init; }

    public IntervalKind Kind { get; init; }

    public Direction Direction { get; init; }

    public Threshold? Threshold { get; init; }

    public double? Probability { get; init; }

    public IReadOnlyList<FurtherRule> Also { get; init; } = [];

    public bool DropDoubleZero { get; init; }

    public double? UnitSd { get; init; }

    public bool IncludeDensities { get; init; }

    public bool IncludePoolingCurve { get; init; }

    /// <summary>Words for reports. An empty one leaves the request's or the table's.</summary>
    public Description? Names { get; init; }

    public void ApplyTo(AnalyzeRequest request, Origin origin)
    {
        if (Weights.Count > 0)
            (request.Prior ??= new()).ModelWeights = origin.From(Setting.Weights, "prior.model_weights", Weights[0]);
        request.Prior = Applied(request.Prior, origin);
        if (SourcePrior is not null)
            request.SourcePrior = origin.From(Setting.SourcePrior, "source_prior", SourcePrior.Mixture);
        if (TreatmentPrior is not null)
        {
            request.TreatmentArm ??= origin.From(Setting.TreatmentPrior, "treatment_arm", new TreatmentArm());
            request.TreatmentArm.Prior = origin.From(Setting.TreatmentPrior, "treatment_arm.prior", TreatmentPrior);
        }

        ApplyEstimand(request, origin);
        request.Likelihood = Applied(request.Likelihood, origin);
        request.Interval = Applied(request.Interval, origin);
        request.Success = Applied(request.Success, request.Measure.Under(request.Estimand), origin);
        request.DropDoubleZero |= DropDoubleZero;
        if (UnitSd is { } unitSd)
            request.UnitSd = origin.From(Setting.UnitSd, "unit_sd", unitSd);
        else if (SourcePrior?.UnitSd is { } ofPrior && !request.HasUnitSd)
            request.UnitSd = origin.From(Setting.SourcePrior, "unit_sd", ofPrior);
        request.IncludeDensities |= IncludeDensities;
        request.IncludePoolingCurve |= IncludePoolingCurve;
        request.Description = Applied(request.Description, origin);
    }

    public void ApplyTo(SimulationRequest request, Origin origin)
    {
        if (Weights.Count > 0)
        {
            request.ModelWeights.Clear();
            request.ModelWeights.Add(origin.From(Setting.Weights, "model_weights", Weights));
        }

        request.Prior = Applied(request.Prior, origin);
        if (SourcePrior is not null)
            request.SourcePrior = origin.From(Setting.SourcePrior, "source_prior", SourcePrior.Mixture);
        request.Estimand = Applied(request.Estimand, origin);
        request.Likelihood = Applied(request.Likelihood, origin);
        request.Interval = Applied(request.Interval, origin);
        request.Success = Applied(request.Success, request.Measure, origin);
        request.DropDoubleZero |= DropDoubleZero;
        request.Description = Applied(request.Description, origin);
    }

    private static void PutLast(string trial, AnalyzeRequest request, Origin origin)
    {
        var labels = request.TargetStudies.Select(study => study.Label).ToList();
        var matches = labels.Index().Where(label => Words.Fold(label.Item) == Words.Fold(trial)).ToList();
        if (matches is [var (position, _)])
        {
            request.TargetStudies.Add(request.TargetStudies[position]);
            request.TargetStudies.RemoveAt(position);
            origin.Drawn("target_studies", from: "target_studies", [.. Enumerable.Range(0, labels.Count).Except([position]), position]);
            return;
        }

        origin.Refuse(Setting.Trial, matches.Count > 1 ? $"{matches.Count} target studies are called {Words.Quote(trial)}. Tell them apart."
            : $"no target study is called {Words.Quote(trial)}. " + (Words.Closest(trial, labels) is { } meant
                ? $"Did you mean {Words.Quote(meant)}?"
                : $"They are {Words.List(labels.ConvertAll(Words.Quote))}."));
    }

    private void ApplyEstimand(AnalyzeRequest request, Origin origin)
    {
        request.Estimand = Applied(request.Estimand, origin);
        if (Trial is not null)
            PutLast(Trial, request, origin);

        // A table has no place for an estimand, so a treatment arm in it speaks for itself.
        if (request.Estimand == Estimand.Unspecified && origin.IsTable && request.TreatmentArm?.Study is not null)
            request.Estimand = Estimand.Contrast;
        else if (request.Estimand == Estimand.Unspecified && Trial is not null)
            request.Estimand = Estimand.Trial;
        else if (request.Estimand == Estimand.PopulationMean && Trial is not null)
            origin.WarnThatUnused(Setting.Trial, "the estimand is the population mean, in which no study comes last.");
    }

    private Estimand Applied(Estimand own, Origin origin) =>
        Estimand == Estimand.Unspecified ? own : origin.From(Setting.Estimand, "estimand", Estimand);

    private Likelihood Applied(Likelihood own, Origin origin) =>
        Likelihood == Likelihood.Unspecified ? own : origin.From(Setting.Likelihood, "likelihood", Likelihood);

    private Prior? Applied(Prior? prior, Origin origin)
    {
        if (EffectPriors.Count > 0)
            (prior ??= new()).Effect = origin.From(Setting.EffectPrior, "prior.effect", EffectPriors[0]);
        if (HeterogeneityPriors.Count > 0)
            (prior ??= new()).Heterogeneity = origin.From(Setting.HeterogeneityPrior, "prior.heterogeneity", HeterogeneityPriors[0]);
        return prior;
    }

    private Interval? Applied(Interval? interval, Origin origin)
    {
        if (Level is { } level)
            (interval ??= new()).Level = origin.From(Setting.Level, "interval.level", level);
        if (Kind != IntervalKind.Unspecified)
            (interval ??= new()).Kind = Kind;
        return interval;
    }

    private SuccessRule? Applied(SuccessRule? rule, Measure measure, Origin origin)
    {
        bool needsRule = Threshold is not null || Probability is not null || Also.Count > 0;
        if (Direction != Direction.Unspecified || (rule is null && needsRule))
            (rule ??= new()).Direction = origin.From(Setting.Benefit, "success.direction", Direction);
        if (rule is null)
            return null;
        if (Threshold is not null)
        {
            var setting = Threshold.Scale switch
            {
                ThresholdScale.Ratio => Setting.SuccessRatio,
                ThresholdScale.Natural => Setting.SuccessNatural,
                _ => Setting.SuccessThreshold,
            };
            rule.Threshold = origin.From(setting, "success.threshold", Threshold.Convert(measure, setting, origin));
        }

        if (Probability is { } probability)
            rule.Probability = origin.From(Setting.SuccessProbability, "success.probability", probability);
        if (Also.Count > 0 && rule.Direction != Direction.Unspecified)
        {
            rule.Also.Clear();
            rule.Also.Add(origin.From(Setting.Also, "success.also", Also).Select(further => new SuccessRule
            {
                Direction = rule.Direction,
                Threshold = further.Threshold.Convert(measure, Setting.Also, origin),
                Probability = further.Probability,
            }));
        }

        return rule;
    }

    private Description? Applied(Description? own, Origin origin)
    {
        if (Names is null)
            return own;
        string Chosen(Setting setting, string field, string chosen, string otherwise) =>
            chosen.Length > 0 ? origin.From(setting, $"description.{field}", chosen) : otherwise;
        own ??= new();
        own.Title = Chosen(Setting.Title, "title", Names.Title, own.Title);
        own.Endpoint = Chosen(Setting.Endpoint, "endpoint", Names.Endpoint, own.Endpoint);
        own.Source = Chosen(Setting.SourceName, "source", Names.Source, own.Source);
        own.Target = Chosen(Setting.TargetName, "target", Names.Target, own.Target);
        own.Treatment = Chosen(Setting.TreatmentName, "treatment", Names.Treatment, own.Treatment);
        own.Control = Chosen(Setting.ControlName, "control", Names.Control, own.Control);
        return own;
    }
}
