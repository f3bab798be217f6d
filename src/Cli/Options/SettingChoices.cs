using MetaBridge.V1;

namespace MetaBridge.Cli.Options;

/// <summary>The settings given as options. Each takes the place of the request's own, and the others stay as they are.</summary>
internal sealed class SettingChoices
{
    public required List<ModelWeights> Weights { get; init; }

    public required List<EffectPrior> EffectPriors { get; init; }

    public required List<HeterogeneityPrior> HeterogeneityPriors { get; init; }

    public double? Level { get; init; }

    public IntervalKind Kind { get; init; }

    public Direction Direction { get; init; }

    public double? Threshold { get; init; }

    public double? Probability { get; init; }

    public bool DropDoubleZero { get; init; }

    public void ApplyTo(AnalyzeRequest request, Origin origin)
    {
        if (Weights.Count > 0)
            (request.Prior ??= new()).ModelWeights = origin.From("--weights", "prior.model_weights", Weights[0]);
        request.Prior = Applied(request.Prior, origin);
        request.Interval = Applied(request.Interval, origin);
        request.Success = Applied(request.Success, origin);
        request.DropDoubleZero |= DropDoubleZero;
    }

    public void ApplyTo(SimulationRequest request, Origin origin)
    {
        if (Weights.Count > 0)
        {
            request.ModelWeights.Clear();
            request.ModelWeights.Add(origin.From("--weights", "model_weights", Weights));
        }

        request.Prior = Applied(request.Prior, origin);
        request.Interval = Applied(request.Interval, origin);
        request.Success = Applied(request.Success, origin);
        request.DropDoubleZero |= DropDoubleZero;
    }

    private Prior? Applied(Prior? prior, Origin origin)
    {
        if (EffectPriors.Count > 0)
            (prior ??= new()).Effect = origin.From("--effect-prior", "prior.effect", EffectPriors[0]);
        if (HeterogeneityPriors.Count > 0)
            (prior ??= new()).Heterogeneity = origin.From("--heterogeneity-prior", "prior.heterogeneity", HeterogeneityPriors[0]);
        return prior;
    }

    private Interval? Applied(Interval? interval, Origin origin)
    {
        if (Level is { } level)
            (interval ??= new()).Level = origin.From("--level", "interval.level", level);
        if (Kind != IntervalKind.Unspecified)
            (interval ??= new()).Kind = Kind;
        return interval;
    }

    private SuccessRule? Applied(SuccessRule? rule, Origin origin)
    {
        if (Direction != Direction.Unspecified || (rule is null && (Threshold ?? Probability) is not null))
            (rule ??= new()).Direction = origin.From("--benefit", "success.direction", Direction);
        if (Threshold is { } threshold)
            rule!.Threshold = origin.From("--success-threshold", "success.threshold", threshold);
        if (Probability is { } probability)
            rule!.Probability = origin.From("--success-probability", "success.probability", probability);
        return rule;
    }
}
