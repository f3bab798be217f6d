using MetaBridge.V1;

namespace MetaBridge.App;

/// <summary>The settings that the user chose. Each takes the place of the request's own, and the others stay as they are.</summary>
public sealed record SettingChoices
{
    public IReadOnlyList<ModelWeights> Weights { get; init; } = [];

    public IReadOnlyList<EffectPrior> EffectPriors { get; init; } = [];

    public IReadOnlyList<HeterogeneityPrior> HeterogeneityPriors { get; init; } = [];

    public double? Level { get; init; }

    public IntervalKind Kind { get; init; }

    public Direction Direction { get; init; }

    public double? Threshold { get; init; }

    public double? Probability { get; init; }

    public bool DropDoubleZero { get; init; }

    public double? UnitSd { get; init; }

    public bool IncludeDensities { get; init; }

    public bool IncludePoolingCurve { get; init; }

    public void ApplyTo(AnalyzeRequest request, Origin origin)
    {
        if (Weights.Count > 0)
            (request.Prior ??= new()).ModelWeights = origin.From(Setting.Weights, "prior.model_weights", Weights[0]);
        request.Prior = Applied(request.Prior, origin);
        request.Interval = Applied(request.Interval, origin);
        request.Success = Applied(request.Success, origin);
        request.DropDoubleZero |= DropDoubleZero;
        if (UnitSd is { } unitSd)
            request.UnitSd = origin.From(Setting.UnitSd, "unit_sd", unitSd);
        request.IncludeDensities |= IncludeDensities;
        request.IncludePoolingCurve |= IncludePoolingCurve;
    }

    public void ApplyTo(SimulationRequest request, Origin origin)
    {
        if (Weights.Count > 0)
        {
            request.ModelWeights.Clear();
            request.ModelWeights.Add(origin.From(Setting.Weights, "model_weights", Weights));
        }

        request.Prior = Applied(request.Prior, origin);
        request.Interval = Applied(request.Interval, origin);
        request.Success = Applied(request.Success, origin);
        request.DropDoubleZero |= DropDoubleZero;
    }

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

    private SuccessRule? Applied(SuccessRule? rule, Origin origin)
    {
        if (Direction != Direction.Unspecified || (rule is null && (Threshold ?? Probability) is not null))
            (rule ??= new()).Direction = origin.From(Setting.Benefit, "success.direction", Direction);
        if (Threshold is { } threshold)
            rule!.Threshold = origin.From(Setting.SuccessThreshold, "success.threshold", threshold);
        if (Probability is { } probability)
            rule!.Probability = origin.From(Setting.SuccessProbability, "success.probability", probability);
        return rule;
    }
}
