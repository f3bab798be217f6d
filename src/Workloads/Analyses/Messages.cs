using MetaBridge.V1;

namespace MetaBridge.Workloads;

/// <summary>The engine's results as messages.</summary>
internal static class Messages
{
    public static Summary ToMessage(this Engine.Summary summary, bool isRatio)
    {
        var message = new Summary
        {
            Median = summary.Median,
            Mean = summary.Mean,
            Lower = summary.Lower,
            Upper = summary.Upper,
            ProbabilityAboveNull = summary.ProbabilityAboveNull,
            Ratio = isRatio
                ? new() { Median = Math.Exp(summary.Median), Lower = Math.Exp(summary.Lower), Upper = Math.Exp(summary.Upper) }
                : null,
        };
        if (summary.Sd is { } sd)
            message.Sd = sd;
        return message;
    }

    public static ModelWeights ToMessage(this Engine.ModelWeights weights) =>
        new() { CompletePooling = weights[0], EffectPooling = weights[1], HeterogeneityPooling = weights[2], Standalone = weights[3] };

    public static Statistic ToMessage(this Engine.Statistic statistic) =>
        new() { Value = statistic.Value, StandardError = statistic.StandardError };

    public static Success? Outcome(this Engine.SuccessRule? rule, double probability) =>
        rule is null ? null : new() { Probability = probability, Met = rule.IsMetBy(probability) };

    /// <param name="index">0 for M1.</param>
    public static Model ModelAt(int index) => Model.CompletePooling + index;
}
