using MetaBridge.Engine;
using MetaBridge.V1;

namespace MetaBridge.Workloads;

/// <summary>What a reader should know about one analysis, and the thresholds at which it is said.</summary>
internal sealed class AnalysisWarnings
{
    private const double PromisedAccuracy = 1e-7, StrongBayesFactor = 10, FarInSds = 3, WideOverScale = 10;

    private readonly List<Warning> warnings = [];
    private string leastAccurate = "";

    /// <summary>The largest estimated error of any summary, in its SDs.</summary>
    public double LargestError { get; private set; }

    /// <summary>Notes a summary's accuracy, and passes it on.</summary>
    public Engine.Summary Check(string name, Engine.Summary summary)
    {
        if (!(summary.RelativeError <= LargestError))
            (LargestError, leastAccurate) = (summary.RelativeError, name);
        if (summary.IntervalIsTied)
            Add(WarningCode.Accuracy,
                $"Two different intervals for {name} are equally short, and one of them is given. A central interval is unique.");
        return summary;
    }

    public List<Warning> About(Analysis analysis, AnalysisInput input, Engine.Prior prior)
    {
        var source = Diagnostics.MomentEstimate(input.Source.Estimates);
        var target = Diagnostics.MomentEstimate(input.Target.Estimates);
        if (Diagnostics.CountModes(analysis.Average.Mix(analysis.Probabilities)) > 1)
        {
            Add(WarningCode.TwoModes,
                "The posterior has two modes or more, so one estimate and one interval describe it poorly. " +
                "Read the density and each model's own estimate.");
        }
        CheckConflict(analysis, source, target);
        CheckPrior("source", source, prior.Effect);
        CheckPrior("target", target, prior.Effect);

        double width = Diagnostics.PriorWidthOverScale(prior.Effect, input.Source.Estimates, input.Target.Estimates);
        if (width > WideOverScale && prior.Weights is { SharedEffect: > 0, SeparateEffects: > 0 })
        {
            Add(WarningCode.VaguePriorDecides,
                $"The vague prior is {width:N0} times as wide as the data's scale, so its width decides the model weights " +
                "(Lindley's paradox): the wider it is, the more is borrowed. Narrow it to the effects that are plausible.");
        }
        if (!(analysis.NumericalError <= PromisedAccuracy))
            Add(WarningCode.Accuracy,
                $"Log marginal likelihoods and probabilities may be in error by {analysis.NumericalError:G2}, more than the usual 1e-7.");
        if (!(LargestError <= PromisedAccuracy))
            Add(WarningCode.Accuracy,
                $"The median or interval of {leastAccurate} may be in error by {LargestError:G2} of its SD, more than the usual 1e-7.");
        return warnings;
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

    private void CheckPrior(string population, Engine.Estimate estimate, Engine.EffectPrior prior)
    {
        if (Diagnostics.DistanceFromPrior(estimate, prior) is > FarInSds and var distance)
        {
            Add(WarningCode.DataOutsidePrior,
                $"The {population} studies' mean, {estimate.Value:G4} on the analysis scale, lies {distance:F1} SDs outside the " +
                "vague prior, which pulls the estimate and bends the model weights. Check the prior and the data's units.");
        }
    }

    private void Add(WarningCode code, string message) => warnings.Add(new() { Code = code, Message = message });
}
