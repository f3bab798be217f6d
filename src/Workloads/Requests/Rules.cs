using MetaBridge.Engine;
using MetaBridge.V1;

namespace MetaBridge.Workloads;

/// <summary>The interval and success rules as messages: their defaults, their checks, and the engine's form of each.</summary>
internal static class Rules
{
    public const int LongestRequestId = 128;

    public static Interval Resolve(Interval? given, string field, Checks checks)
    {
        var interval = new Interval
        {
            Level = given is { HasLevel: true } ? given.Level : IntervalRule.Default.Level,
            Kind = given is null or { Kind: V1.IntervalKind.Unspecified } ? V1.IntervalKind.Shortest : given.Kind,
        };
        checks.Between($"{field}.level", interval.Level, IntervalRule.LowestLevel, IntervalRule.HighestLevel);
        if (interval.Kind is not (V1.IntervalKind.Shortest or V1.IntervalKind.Central))
            checks.Fail($"{field}.kind", "must be INTERVAL_KIND_SHORTEST or INTERVAL_KIND_CENTRAL");
        return interval;
    }

    public static V1.SuccessRule? Resolve(V1.SuccessRule? given, string field, Checks checks)
    {
        if (given is null)
            return null;
        var rule = new V1.SuccessRule(given) { Probability = given.HasProbability ? given.Probability : 0.975 };
        if (rule.Direction is not (V1.Direction.Above or V1.Direction.Below))
            checks.Fail($"{field}.direction", "must be DIRECTION_ABOVE or DIRECTION_BELOW: the side on which the treatment is of benefit");
        checks.Finite($"{field}.threshold", rule.Threshold);
        checks.Probability($"{field}.probability", rule.Probability);
        return rule;
    }

    public static IntervalRule ToEngine(this Interval interval) =>
        new(interval.Level, interval.Kind == V1.IntervalKind.Central ? Engine.IntervalKind.Central : Engine.IntervalKind.Shortest);

    public static Engine.SuccessRule ToEngine(this V1.SuccessRule rule) =>
        new(rule.Direction == V1.Direction.Above ? Engine.Direction.Above : Engine.Direction.Below, rule.Threshold, rule.Probability);
}
