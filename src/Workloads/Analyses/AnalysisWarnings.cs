using MetaBridge.Engine;
using MetaBridge.V1;

namespace MetaBridge.Workloads;

/// <summary>What a reader should know about one analysis or derived prior, and the thresholds at which it is said.</summary>
internal sealed class AnalysisWarnings(Likelihood likelihood)
{
    private const double StrongBayesFactor = 10;
    private const double FarInSds = 3;
    private const double WideOverScale = 10;

    private readonly double promisedAccuracy = likelihood == Likelihood.Exact ? 1e-6 : 1e-7;
    private readonly List<Warning> warnings = [];
    private string leastAccurate = "";

    /// <summary>The largest estimated error of any summary, in its SDs.</summary>
    public double LargestError { get; private set; }

    /// <summary>Notes a summary's accuracy, and passes it on.</summary>
    public Engine.Summary Check(string name, Engine.Summary summary)
    {
        if (!(summary.RelativeError <= LargestError))
        {
            LargestError = summary.RelativeError;
            leastAccurate = name;
        }
        if (summary.IntervalIsTied)
            Add(WarningCode.Accuracy,
                $"Two different intervals for {name} are equally short, and one of them is given. A central interval is unique.");
        return summary;
    }

    /// <summary>An effective sample size if its unit is known, with a warning if it does not exist.</summary>
    public V1.EffectiveSampleSize? SampleSize(
        PatientInformation? information, Func<PatientInformation, Engine.EffectiveSampleSize?> compute)
    {
        if (information is null)
            return null;
        if (compute(information) is var (elir, moment))
            return new() { Elir = elir, Moment = moment, UnitSd = information.UnitSd ?? 0 };
        if (!warnings.Exists(warning => warning.Code == WarningCode.NoSampleSize))
        {
            Add(WarningCode.NoSampleSize,
                "An effective sample size is left out: the prior's tails reach where a patient gives almost no information, and its " +
                "integral does not converge, or too slowly. Give a unit SD, or a heterogeneity prior no wider than half-normal(1).");
        }
        return null;
    }

    public List<Warning> About(Analysis analysis, AnalysisData data, Engine.Prior prior)
    {
        var source = data.SourcePrior is { } given ? Diagnostics.MomentEstimate(given) : Diagnostics.MomentEstimate(data.Source);
        if (analysis.Modes > 1)
        {
            Add(WarningCode.TwoModes,
                "The posterior has two modes or more, so one estimate and one interval describe it poorly. " +
                "Read the density and each model's own estimate.");
        }
        CheckConflict(analysis, source, Diagnostics.MomentEstimate(data.Target));
        CheckPrior("source", data.Source, prior.Effect);
        CheckPrior("target", data.Target, prior.Effect);

        double width = Diagnostics.PriorWidthOverScale(prior.Effect, data.Source, data.Target);
        if (width > WideOverScale && prior.Weights is { SharedEffect: > 0, SeparateEffects: > 0 })
        {
            Add(WarningCode.VaguePriorDecides,
                $"The vague prior is {width:N0} times as wide as the data's scale, so its width decides the model weights " +
                "(Lindley's paradox): the wider it is, the more is borrowed. Narrow it to the effects that are plausible.");
        }
        CheckBounds("The source studies do", data.Source);
        if (data.Estimand == Engine.Estimand.PopulationMean)
            CheckBounds("The target studies do", data.Target);
        else
            CheckBounds(data.TreatmentArm is null ? "The trial does" : "The control arm does", new(data.Target[data.Target.Count - 1]));
        if (data.TreatmentArm is { } arm)
            CheckBounds("The treatment arm does", new(arm.Study));
        CheckAccuracy(analysis.NumericalError);
        return warnings;
    }

    public List<Warning> About(PredictivePrior predictive, MixtureApproximation approximation, AnalysisData data, Engine.Prior prior)
    {
        CheckPrior("source", data.Source, prior.Effect);
        CheckBounds("The source studies do", data.Source);
        if (!(approximation.Distance <= MixtureApproximation.Tolerance))
        {
            Add(WarningCode.Accuracy,
                $"The mixture's distribution function is up to {approximation.Distance:G2} from the prior's, more than the usual " +
                $"{MixtureApproximation.Tolerance}. Analyse with the source studies themselves, which needs no mixture.");
        }
        CheckAccuracy(predictive.NumericalError);
        return warnings;
    }

    private void CheckAccuracy(double numericalError)
    {
        if (!(numericalError <= promisedAccuracy))
            Add(WarningCode.Accuracy,
                $"Log marginal likelihoods and probabilities may be in error by {numericalError:G2}, " +
                $"more than the usual {promisedAccuracy:0e0}.");
        if (!(LargestError <= promisedAccuracy))
            Add(WarningCode.Accuracy,
                $"The median or interval of {leastAccurate} may be in error by {LargestError:G2} of its SD, " +
                $"more than the usual {promisedAccuracy:0e0}.");
    }

    /// <summary>A very wide vague prior hides conflict from the Bayes factor, so the gap between the two means counts too.</summary>
    private void CheckConflict(Analysis analysis, Engine.Estimate source, Engine.Estimate target)
    {
        double logFactor =
            analysis.LogMarginalLikelihood(Engine.Model.Standalone) - analysis.LogMarginalLikelihood(Engine.Model.CompletePooling);
        double gap = Math.Abs(source.Value - target.Value) / double.Hypot(source.StandardError, target.StandardError);
        if (logFactor <= Math.Log(StrongBayesFactor) && gap <= FarInSds)
            return;
        string factor = Math.Exp(logFactor) switch
        {
            > 1e6 => "over a million",
            > 100 and var large => $"{large:N0}",
            var small => $"{small:G3}",
        };
        Add(WarningCode.Conflict,
            $"Source and target are in strong conflict: their own means lie {gap:F1} standard errors apart, and the Bayes factor for " +
            $"separate analyses (M4) against complete pooling (M1) is {factor}. Borrowing needs a reason from outside these data.");
    }

    private void CheckPrior(string population, StudyGroup studies, Engine.EffectPrior prior)
    {
        if (studies.Count == 0)
            return;
        var estimate = Diagnostics.MomentEstimate(studies);
        if (Diagnostics.DistanceFromPrior(estimate, prior) is > FarInSds and var distance)
        {
            Add(WarningCode.DataOutsidePrior,
                $"The {population} studies' mean, {estimate.Value:G4} on the analysis scale, lies {distance:F1} SDs outside the " +
                "vague prior, which pulls the estimate and bends the model weights. Check the prior and the data's units.");
        }
    }

    private void CheckBounds(string subject, StudyGroup studies)
    {
        if (studies.Count == 0 || (studies.BoundsBelow && studies.BoundsAbove))
            return;
        string side = studies.BoundsBelow ? "from above" : studies.BoundsAbove ? "from below" : "on either side";
        Add(WarningCode.PriorBoundsEstimate,
            $"{subject} not bound the effect {side}, because of zero cells. There the estimate rests on the priors and on what is " +
            "borrowed: try other priors.");
    }

    private void Add(WarningCode code, string message) => warnings.Add(new() { Code = code, Message = message });
}
