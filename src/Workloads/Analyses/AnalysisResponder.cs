using System.Diagnostics;
using MetaBridge.Engine;
using MetaBridge.V1;
using Estimand = MetaBridge.V1.Estimand;
using ModelWeights = MetaBridge.Engine.ModelWeights;

namespace MetaBridge.Workloads;

/// <summary>Fills in the whole response from a fitted analysis.</summary>
internal sealed class AnalysisResponder(AnalysisInput input, AnalysisData data, Engine.Prior prior, Analysis analysis)
{
    private const int PoolingSteps = 100;

    private readonly AnalyzeRequest request = input.Request;
    private readonly IntervalRule interval = input.Request.Interval.ToEngine();
    private readonly Engine.SuccessRule? success = input.Request.Success?.ToEngine();
    private readonly AnalysisWarnings warnings = new(input.Likelihood);

    public AnalyzeResponse Respond(List<Warning> requestWarnings, CancellationToken cancellation)
    {
        using Activity? span = EngineInfo.StartSpan("intervals", data.Source.Count, data.Target.Count);
        var conclusion = analysis.Average.Weigh(prior.Weights, interval, success);
        var information = input.Information(input.Target);
        var response = new AnalyzeResponse
        {
            Effect = OfEstimand("the effect", conclusion.Effect),
            SourceEffect = OfStudies("the source effect", analysis.SourceEffect(interval)),
            PriorEffect = OfStudies("the prior effect", analysis.PriorEffect(interval)),
            Prediction = OfStudies("the prediction", analysis.Prediction(interval)),
            Heterogeneity = warnings.Check("the heterogeneity", analysis.Heterogeneity(interval)).ToMessage(Measure.Generic),
            Success = success?.Outcome(conclusion.SuccessProbabilities),
            EffectiveSampleSize = warnings.SampleSize(information, analysis.PriorSampleSize),
            Densities = request.IncludeDensities ? DensityPlot.Of(analysis) : null,
            Settings = input.Settings(prior.Weights),
            EngineVersion = EngineInfo.Version,
            NumericalError = analysis.NumericalError,
        };
        if (input.Estimand == Estimand.PopulationMean)
        {
            response.PopulationMean = response.Effect.Clone();
            response.TrialSampleSize = warnings.SampleSize(information, analysis.TrialSampleSize);
        }
        else
        {
            response.PopulationMean = OfStudies("the population mean", analysis.PopulationMean(interval));
        }
        AddModels(response);
        AddStudies(response, cancellation);
        AddTippingPoints(response);
        if (request.IncludePoolingCurve)
            AddPoolingCurve(response);
        response.Warnings.Add(requestWarnings);
        response.Warnings.Add(warnings.About(analysis, data, prior));
        span?.SetTag("metabridge.error_estimate", warnings.LargestError);
        return response;
    }

    private V1.Summary OfEstimand(string name, Engine.Summary summary) => warnings.Check(name, summary).ToMessage(input.EffectMeasure);

    /// <summary>A summary in the studies' own measure, which under a contrast is one arm's.</summary>
    private V1.Summary OfStudies(string name, Engine.Summary summary) => warnings.Check(name, summary).ToMessage(request.Measure);

    private void AddModels(AnalyzeResponse response)
    {
        foreach (var model in Messages.Models)
        {
            double logLikelihood = analysis.LogMarginalLikelihood(model);
            response.Models.Add(new ModelResult
            {
                Model = model.ToMessage(),
                PriorProbability = prior.Weights[model],
                PosteriorProbability = analysis.Probabilities[model],
                LogMarginalLikelihood = logLikelihood,
                LogBayesFactor = logLikelihood - analysis.LogMarginalLikelihood(Engine.Model.Standalone),
                Effect = OfEstimand($"M{(int)model + 1}'s own estimate", analysis.EffectUnder(ModelWeights.Only(model), interval)),
            });
        }
    }

    private void AddStudies(AnalyzeResponse response, CancellationToken cancellation)
    {
        response.SourceStudies.Add(input.Source.Results);
        foreach (var study in input.Target.Results)
            response.TargetStudies.Add(study.Clone());
        for (int i = 0; i < input.Target.Positions.Length; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            int position = input.Target.Positions[i];
            bool isEstimand = input.Estimand == Estimand.Trial && i == data.Target.Count - 1;
            response.TargetStudies[position].Shrinkage = isEstimand
                ? response.Effect.Clone()
                : OfStudies($"the shrinkage estimate of {input.Target.Name(position)}", analysis.Shrinkage(i, interval));
        }
        if (data.TreatmentArm is not null)
        {
            var effect = OfStudies("the treatment arm", analysis.TreatmentEffect(interval));
            response.TreatmentArm = new(input.TreatmentResult) { Shrinkage = effect };
        }
    }

    private void AddTippingPoints(AnalyzeResponse response)
    {
        foreach (var (probability, criterion, holdsAbove) in analysis.FindTippingPoints(interval, success))
        {
            // One arm has no value that means "no effect".
            if (criterion == Engine.Criterion.IntervalExcludesNull && input.EffectMeasure.IsSingleArm())
                continue;
            var tipped = criterion == Engine.Criterion.Success ? V1.Criterion.Success : V1.Criterion.IntervalExcludesNull;
            response.TippingPoints.Add(
                new V1.TippingPoint { PoolingProbability = probability, Criterion = tipped, HoldsAbove = holdsAbove });
        }
    }

    private void AddPoolingCurve(AnalyzeResponse response)
    {
        for (int step = 0; step <= PoolingSteps; step++)
        {
            double probability = (double)step / PoolingSteps;
            var conclusion = analysis.Average.Weigh(prior.Weights.WithPoolingProbability(probability), interval, success);
            response.PoolingCurve.Add(new PoolingPoint
            {
                PoolingProbability = probability,
                Effect = OfEstimand($"the effect at p(M1) = {probability}", conclusion.Effect),
                Success = success?.Outcome(conclusion.SuccessProbabilities),
            });
        }
    }
}
