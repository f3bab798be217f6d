using MetaBridge.V1;

namespace MetaBridge.Workloads;

/// <summary>An analysis request, checked, with its defaults filled in and its studies turned into estimates.</summary>
internal sealed class AnalysisInput
{
    /// <param name="request">The request, which is not changed.</param>
    /// <param name="prefix">What its fields' names start with.</param>
    /// <param name="limits">The limits in force.</param>
    /// <param name="checks">Where errors and warnings go. The input is usable only if there is no error.</param>
    public AnalysisInput(AnalyzeRequest request, string prefix, Limits limits, Checks checks)
    {
        string larger = request.SourceStudies.Count >= request.TargetStudies.Count ? "source_studies" : "target_studies";
        Checks.Limit(prefix + larger, request.SourceStudies.Count + request.TargetStudies.Count, limits.Studies, "studies");
        bool onlyCounts = StudySet.AreAllCounts(request.SourceStudies) && StudySet.AreAllCounts(request.TargetStudies);

        Request = request.Clone();
        Request.Measure = Measures.Resolve(request.Measure, onlyCounts, prefix + "measure", checks);
        Source = new(request.SourceStudies, Request.Measure, request.DropDoubleZero, prefix + "source_studies", checks);
        Target = new(request.TargetStudies, Request.Measure, request.DropDoubleZero, prefix + "target_studies", checks);
        Request.Prior = Priors.Resolve(Request.Prior, Request.Measure, prefix + "prior", checks);
        Request.Interval = Rules.Resolve(request.Interval, prefix + "interval", checks);
        Request.Success = Rules.Resolve(request.Success, prefix + "success", checks);
        if (request.HasUnitSd)
            checks.Positive(prefix + "unit_sd", request.UnitSd);
    }

    public AnalyzeRequest Request { get; }

    public StudySet Source { get; }

    public StudySet Target { get; }
}
