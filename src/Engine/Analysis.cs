using System.Diagnostics;

namespace MetaBridge.Engine;

/// <summary>
/// A meta-analysis of target studies that borrows from source studies as far as the data agree: four random-effects models,
/// fitted by quadrature and averaged. Everything is on the analysis scale. An instance is for one thread at a time.
/// </summary>
/// <example>
/// <code>
/// var analysis = Analysis.Fit(adults, children, Prior.Default);
/// Summary effect = analysis.Effect(IntervalRule.Default);
/// </code>
/// </example>
public sealed class Analysis
{
    private readonly Evidence evidence;
    private readonly Estimate[] target;
    private readonly ModelFit[] fits;
    private readonly ModelWeights priorWeights;
    private readonly TauPosterior tau;

    internal Analysis(Evidence evidence, Estimate[] target, ModelWeights weights, FitRules[] rules)
    {
        using Activity? span = EngineInfo.StartSpan("tabulate", evidence.Source.Count, evidence.Target.Count);
        (this.evidence, this.target, priorWeights, fits) = (evidence, target, weights, new ModelFit[ModelWeights.Count]);
        for (int m = 0; m < fits.Length; m++)
            fits[m] = new(evidence, (Model)m, rules[m]);
        Average = new(fits, evidence.Origin);
        Probabilities = weights.Update(Average.LogLikelihoods);
        tau = new(fits, weights, Probabilities);
        for (int m = 0; m < fits.Length; m++)
            NumericalError = Math.Max(NumericalError, fits[m].Error + Average.Mix(ModelWeights.Only(m)).Error);
        span?.SetTag("metabridge.points", Average.Mix(Probabilities).Knots.Length).SetTag("metabridge.error_estimate", NumericalError);
    }

    /// <summary>The models' probabilities given the data.</summary>
    public ModelWeights Probabilities { get; }

    /// <summary>
    /// The estimated absolute error of probabilities and log marginal likelihoods. It is below 1e-7 but for extreme data.
    /// </summary>
    public double NumericalError { get; }

    internal ModelAverage Average { get; }

    internal NormalMixture SourcePosterior => field ??= fits[(int)Model.Standalone].Source!.Posterior().Effect;

    internal NormalMixture VaguePrior =>
        field ??= new(
            Array.ConvertAll(evidence.Effect.Components, component => component with { Mean = component.Mean - evidence.Origin }));

    /// <summary>The source says nothing about which model holds, so the prior weights stand.</summary>
    internal NormalMixture MixturePrior =>
        field ??= NormalMixture.Blend(priorWeights.SharedEffect, SourcePosterior, priorWeights.SeparateEffects, VaguePrior);

    private JointPosterior Joint => field ??= JointPosterior.Average(fits, Probabilities);

    /// <summary>Fits all four models.</summary>
    /// <param name="source">The studies to borrow from. At least one.</param>
    /// <param name="target">The studies in the population of interest. At least one.</param>
    /// <param name="prior">The model weights and priors.</param>
    /// <param name="cancellation">Stops a long fit.</param>
    /// <exception cref="ArithmeticException">The data and priors are too far apart for double precision.</exception>
    public static Analysis Fit(
        ReadOnlySpan<Estimate> source, ReadOnlySpan<Estimate> target, Prior prior, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(prior);
        ArgumentOutOfRangeException.ThrowIfZero(source.Length, nameof(source));
        ArgumentOutOfRangeException.ThrowIfZero(target.Length, nameof(target));
        var evidence = new Evidence(source, target, prior.Effect, prior.Heterogeneity);
        return new(evidence, target.ToArray(), prior.Weights, ModelFit.SearchAll(evidence, cancellation));
    }

    /// <summary>The logarithm of a model's density of all the estimates, source and target, with every constant.</summary>
    public double LogMarginalLikelihood(Model model) => fits[(int)model].LogMarginalLikelihood;

    /// <summary>The target population's mean effect, averaged over the models.</summary>
    public Summary Effect(IntervalRule interval) => EffectUnder(priorWeights, interval);

    /// <summary>The same under other prior weights, with no new fit. A weight of 1 gives that model's own estimate.</summary>
    public Summary EffectUnder(ModelWeights weights, IntervalRule interval) => Average.Weigh(weights, interval, null).Effect;

    /// <summary>The posterior probability that the target effect lies beyond a rule's threshold.</summary>
    public double SuccessProbability(SuccessRule rule) => rule.Beyond(Average.Mix(Probabilities).Cdf(rule.Threshold - evidence.Origin));

    /// <summary>The source population's mean effect, from the source studies alone.</summary>
    public Summary SourceEffect(IntervalRule interval) => Summary.Of(SourcePosterior, evidence.Origin, interval);

    /// <summary>The target effect given the source studies only: the mixture prior.</summary>
    public Summary PriorEffect(IntervalRule interval) => Summary.Of(MixturePrior, evidence.Origin, interval);

    /// <summary>The true effect in a new target study.</summary>
    public Summary Prediction(IntervalRule interval) =>
        Summary.Of(Joint.Prediction().Tabulate(), Joint.Effect.Mean, Joint.Effect.Variance + tau.Moment(2), evidence.Origin, interval);

    /// <summary>The target's between-study SD.</summary>
    public Summary Heterogeneity(IntervalRule interval) => tau.Summarize(interval);

    /// <summary>The true effect in one of the target studies, counted from 0, given all the data.</summary>
    public Summary Shrinkage(int targetStudy, IntervalRule interval) =>
        Summary.Of(
            Joint.Shrinkage(target[targetStudy].Value - evidence.Origin, target[targetStudy].StandardError), evidence.Origin, interval);

    /// <summary>
    /// Each prior probability of M1 at which the interval starts or stops excluding 0, or the success rule flips, in ascending
    /// order.
    /// </summary>
    public IReadOnlyList<TippingPoint> FindTippingPoints(IntervalRule interval, SuccessRule? success) =>
        TippingPoints.Find(Average, priorWeights, interval, success);

    /// <summary>What <see cref="PriorEffect"/> is worth in target patients.</summary>
    /// <param name="unitSd">The standard error of a study with one patient.</param>
    public EffectiveSampleSize PriorSampleSize(double unitSd) => EffectiveSampleSize.Of(MixturePrior, unitSd);
}
