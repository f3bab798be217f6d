namespace MetaBridge.Engine;

/// <summary>How one population's studies come about in a simulation.</summary>
internal abstract class StudyDesign(int count, double smallestError, double largestError)
{
    public int Count => count;

    /// <summary>No study can have a smaller standard error.</summary>
    public double SmallestError => smallestError;

    /// <summary>Nor a larger one.</summary>
    public double LargestError => largestError;

    /// <summary>
    /// The terms in a likelihood at one tau: the studies, or the far fewer <see cref="PseudoStudies{T}"/> that stand for them.
    /// </summary>
    public int Terms
    {
        get
        {
            // 1 / (v + tau^2) has its poles at a distance of pi from the real axis of log(v), which sets the rate of convergence.
            double halfRange = Math.Log(largestError / smallestError), rate = Math.Asinh(Math.PI / halfRange);
            int terms = 1 + (int)Math.Ceiling((Math.Log(count) + 2 * halfRange + 20) / rate);
            // Over a wider range, rounding in the most precise pseudo-study would swamp the others.
            return halfRange <= 6 && 4 * terms < count ? terms : count;
        }
    }
}

/// <summary>Normal estimates whose standard errors are drawn uniformly in each replicate.</summary>
internal sealed class UniformErrors(int count, double lower, double upper) : StudyDesign(count, lower, upper);

/// <summary>Normal estimates with given standard errors.</summary>
internal sealed class FixedErrors(double[] standardErrors) : StudyDesign(standardErrors.Length, standardErrors.Min(), standardErrors.Max())
{
    public double[] StandardErrors => standardErrors;
}

/// <summary>Real studies, the same in every replicate.</summary>
internal sealed class ObservedStudies(Estimate[] studies)
    : StudyDesign(studies.Length, studies.Min(study => study.StandardError), studies.Max(study => study.StandardError))
{
    public Estimate[] Studies => studies;
}
