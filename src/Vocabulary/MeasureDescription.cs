using MetaBridge.V1;

namespace MetaBridge;

/// <summary>How a measure's natural value is taken to the scale on which it is analysed.</summary>
public enum AnalysisScale
{
    Identity,
    Log,
    Logit,
}

/// <summary>Everything that the readers, the checks and the reports know of a measure.</summary>
public sealed record MeasureDescription
{
    public required Measure Measure { get; init; }

    /// <summary>The name in running text, such as "odds ratio".</summary>
    public required string FullName { get; init; }

    /// <summary>The name with its article, such as "an odds ratio".</summary>
    public required string Phrase { get; init; }

    /// <summary>The name before a number, such as "OR".</summary>
    public required string ShortName { get; init; }

    /// <summary>What people call it, in lower-case letters alone. The first is the one that help texts offer.</summary>
    public required IReadOnlyList<string> Spellings { get; init; }

    public required AnalysisScale Scale { get; init; }

    /// <summary>For a measure of one arm: what the difference of two arms on the analysis scale is.</summary>
    public Measure? Contrast { get; init; }

    /// <summary>The form of raw data that gives it, if any. An estimate or a reported interval gives every measure.</summary>
    public required Study.DataOneofCase RawForm { get; init; }

    /// <summary>The SD of the default vague prior, centred on 0. Null where no width suits every outcome.</summary>
    public required double? DefaultEffectSd { get; init; }

    /// <summary>The scale of the default half-normal prior of τ. Null where τ is in the outcome's own unit.</summary>
    public required double? DefaultHeterogeneityScale { get; init; }

    /// <summary>Whether it describes one arm, and so has no value that means "no effect".</summary>
    public bool IsSingleArm => Contrast is not null;

    /// <summary>Whether it compares two arms by division: analysed as a logarithm, with 1 for no effect.</summary>
    public bool IsRatio => Scale == AnalysisScale.Log && !IsSingleArm;

    public bool IsGivenBy(Study.DataOneofCase form) =>
        form is Study.DataOneofCase.Estimate or Study.DataOneofCase.Reported || (form != Study.DataOneofCase.None && form == RawForm);

    /// <summary>A new message each time, with a part left out where it has no default.</summary>
    public Prior DefaultPrior() => new()
    {
        ModelWeights = new() { CompletePooling = 1, Standalone = 1 },
        Effect = DefaultEffectSd is { } sd ? new() { Normal = new() { Sd = sd } } : null,
        Heterogeneity = DefaultHeterogeneityScale is { } scale ? new() { HalfNormal = new() { Scale = scale } } : null,
    };

    /// <summary>From the analysis scale to the ratio, proportion, rate or difference itself.</summary>
    public double ToNatural(double value) => Scale switch
    {
        AnalysisScale.Log => Math.Exp(value),
        AnalysisScale.Logit => 1 / (1 + Math.Exp(-value)),
        _ => value,
    };

    public double ToAnalysisScale(double natural) => Scale switch
    {
        AnalysisScale.Log => Math.Log(natural),
        AnalysisScale.Logit => Math.Log(natural / (1 - natural)),
        _ => natural,
    };

    /// <summary>A name of this measure, made the name of its analysis scale: "log OR".</summary>
    public string OnAnalysisScale(string name) => Scale switch
    {
        AnalysisScale.Log => $"log {name}",
        AnalysisScale.Logit => $"logit {name}",
        _ => name,
    };
}
