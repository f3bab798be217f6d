namespace MetaBridge.Engine;

/// <summary>How one population's studies come about in a simulation.</summary>
public abstract class StudyDesign
{
    private protected StudyDesign(int count, double smallestError, double largestError)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        Count = count;
        SmallestError = Require.Positive(smallestError);
        LargestError = Require.Between(largestError, smallestError, Require.Largest);
    }

    /// <summary>The number of studies.</summary>
    public int Count { get; }

    /// <summary>No study can have a smaller standard error.</summary>
    internal double SmallestError { get; }

    /// <summary>Nor a larger one.</summary>
    internal double LargestError { get; }

    /// <summary>The rough time that drawing a replicate's counts takes.</summary>
    internal virtual double MicrosecondsForCounts => 0;

    /// <summary>Normal estimates whose standard errors are drawn uniformly between two bounds in each replicate.</summary>
    public static StudyDesign UniformErrors(int studies, double lower, double upper) => new UniformErrorStudies(studies, lower, upper);

    /// <summary>Normal estimates with given standard errors.</summary>
    public static StudyDesign FixedErrors(params ReadOnlySpan<double> standardErrors) => new FixedErrorStudies(standardErrors.ToArray());

    /// <summary>Real studies, the same in every replicate.</summary>
    public static StudyDesign Observed(params ReadOnlySpan<Estimate> studies) => new ObservedStudies(studies.ToArray());

    /// <summary>Two-arm trials whose events are drawn, and then treated as real counts are.</summary>
    /// <param name="measure">The scale of the true effects and the estimates.</param>
    /// <param name="controlRisk">The risk under control. A treated risk that an effect puts beyond 0 or 1 is held at that bound.</param>
    /// <param name="patientsPerArm">One number for each trial.</param>
    /// <param name="dropDoubleZero">Whether to leave out a trial with no events in either arm.</param>
    public static StudyDesign BinaryTrials(
        BinaryMeasure measure, double controlRisk, ReadOnlySpan<int> patientsPerArm, bool dropDoubleZero) =>
        new BinaryStudies(measure, Require.Between(controlRisk, 0, 1), patientsPerArm.ToArray(), dropDoubleZero);

    /// <summary>The risk under treatment at a true effect. For a ratio or difference of risks it can lie outside [0, 1].</summary>
    public static double TreatmentRisk(BinaryMeasure measure, double controlRisk, double effect) => measure switch
    {
        BinaryMeasure.OddsRatio => 1 / (1 + (1 - controlRisk) / controlRisk * Math.Exp(-effect)),
        BinaryMeasure.RiskRatio => controlRisk * Math.Exp(effect),
        _ => controlRisk + effect,
    };
}

internal sealed class UniformErrorStudies(int count, double lower, double upper) : StudyDesign(count, lower, upper);

internal sealed class FixedErrorStudies(double[] standardErrors)
    : StudyDesign(standardErrors.Length, standardErrors.DefaultIfEmpty().Min(), standardErrors.DefaultIfEmpty().Max())
{
    public double[] StandardErrors => standardErrors;
}

internal sealed class ObservedStudies(Estimate[] studies) : StudyDesign(
    studies.Length, studies.DefaultIfEmpty().Min(study => study.StandardError), studies.DefaultIfEmpty().Max(study => study.StandardError))
{
    public Estimate[] Studies => studies;
}
