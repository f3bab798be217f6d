using MetaBridge.Tables;

namespace MetaBridge.App;

/// <summary>Something that the user can choose about a request. <see cref="TableSetting"/> has the choices about a file.</summary>
public enum Setting
{
    Measure,
    Estimand,
    Trial,
    Likelihood,
    Weights,
    SourcePrior,
    TreatmentPrior,
    EffectPrior,
    HeterogeneityPrior,
    Level,
    Benefit,
    SuccessThreshold,
    SuccessRatio,
    SuccessNatural,
    SuccessProbability,
    Also,
    UnitSd,
    Title,
    Endpoint,
    SourceName,
    TargetName,
    TreatmentName,
    ControlName,
    PoolingProbabilities,
    EffectSds,
    HeterogeneityScales,
    Replicates,
    TargetEffects,
    ControlRisk,
    ControlMean,
    Sd,
    AllocationRatio,
    Effect,
    EffectRatio,
    EffectNatural,
    Power,
    TypeOneError,
    Sizes,
    Effects,
    Controls,
    RequestId,
}

/// <summary>The command line, or a web page: it hears notes and warnings, and has its own names for the user's choices.</summary>
public interface IFrontEnd : IReadingLog
{
    /// <summary>The name of the option or control, which becomes the place of a problem with that choice.</summary>
    string NameOf(Setting setting);

    void Warn(string message);
}
