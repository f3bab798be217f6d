namespace MetaBridge.Engine;

/// <summary>The studies of one population. It is safe to share between threads and analyses.</summary>
public sealed class StudyGroup
{
    private readonly StudyLikelihood[] studies;

    /// <summary>Studies with any likelihoods.</summary>
    public StudyGroup(params ReadOnlySpan<StudyLikelihood> studies)
    {
        this.studies = studies.ToArray();
        Approximations = Array.ConvertAll(this.studies, study => study.Approximation);
        AreAllNormal = Array.TrueForAll(this.studies, study => study.IsNormal);
    }

    /// <summary>No studies.</summary>
    public static StudyGroup Empty { get; } = new();

    /// <summary>The number of studies.</summary>
    public int Count => studies.Length;

    /// <summary>Whether every likelihood is normal.</summary>
    public bool AreAllNormal { get; }

    /// <summary>Whether any study bounds the effect from below.</summary>
    public bool BoundsBelow => Array.Exists(studies, study => study.BoundsBelow);

    /// <summary>Whether any study bounds the effect from above.</summary>
    public bool BoundsAbove => Array.Exists(studies, study => study.BoundsAbove);

    internal Estimate[] Approximations { get; }

    /// <summary>A study, counted from 0.</summary>
    public StudyLikelihood this[int study] => studies[study];

    /// <summary>Studies with normal likelihoods.</summary>
    public static StudyGroup Normal(params ReadOnlySpan<Estimate> estimates) =>
        new(Array.ConvertAll(estimates.ToArray(), StudyLikelihood.Normal));

    /// <summary>The group without one study, counted from 0.</summary>
    public StudyGroup Without(int study) => new([.. studies.AsSpan(0, study), .. studies.AsSpan(study + 1)]);
}
