namespace MetaBridge.Engine;

/// <summary>How one population's studies come about in a simulation.</summary>
internal abstract class StudyDesign(int count, double smallestError)
{
    public int Count => count;

    /// <summary>No study can have a smaller standard error.</summary>
    public double SmallestError => smallestError;
}

/// <summary>Normal estimates whose standard errors are drawn uniformly in each replicate.</summary>
internal sealed class UniformErrors(int count, double lower, double upper) : StudyDesign(count, lower)
{
    public double Range => upper - SmallestError;
}

/// <summary>Normal estimates with given standard errors.</summary>
internal sealed class FixedErrors(double[] standardErrors) : StudyDesign(standardErrors.Length, standardErrors.Min())
{
    public double[] StandardErrors => standardErrors;
}

/// <summary>Real studies, the same in every replicate.</summary>
internal sealed class ObservedStudies(Estimate[] studies) : StudyDesign(studies.Length, studies.Min(study => study.StandardError))
{
    public Estimate[] Studies => studies;
}
