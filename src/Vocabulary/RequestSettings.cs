using MetaBridge.V1;

namespace MetaBridge;

/// <summary>The settings of a request whose defaults are filled in. They share its messages.</summary>
public static class RequestSettings
{
    public static Settings Of(AnalyzeRequest request) => new()
    {
        Measure = request.Measure,
        Prior = request.Prior,
        Interval = request.Interval,
        Success = request.Success,
        DropDoubleZero = request.DropDoubleZero,
        Estimand = request.Estimand,
        Likelihood = request.Likelihood,
        SourcePrior = request.SourcePrior,
        TreatmentPrior = request.Estimand == Estimand.Contrast ? request.TreatmentArm?.Prior ?? request.Prior.Effect : null,
        Description = request.Description,
    };

    public static Settings Of(SimulationRequest request) => new()
    {
        Measure = request.Measure,
        Prior = request.Prior,
        Interval = request.Interval,
        Success = request.Success,
        DropDoubleZero = request.DropDoubleZero,
        Estimand = request.Estimand,
        Likelihood = request.Likelihood,
        SourcePrior = request.SourcePrior,
        Description = request.Description,
    };
}
