using System.Diagnostics;
using MetaBridge.Engine;
using MetaBridge.V1;
using ModelWeights = MetaBridge.Engine.ModelWeights;

namespace MetaBridge.Workloads;

/// <summary>Fills in the whole response from a fitted analysis.</summary>
internal sealed class AnalysisResponder(AnalysisInput input, Engine.Prior prior, Analysis analysis)
{
    private readonly AnalyzeRequest request = input.Request;
    private readonly IntervalRule interval = input.Request.Interval.ToEngine();
    private readonly Engine.SuccessRule? success = input.Request.Success?.ToEngine();
    private readonly AnalysisWarnings warnings = new();

    public AnalyzeResponse Respond(List<Warning> studyWarnings, CancellationToken cancellation)
    {
        using Activity? span = EngineInfo.StartSpan("intervals", input.Source.Estimates.Length, input.Target.Estimates.Length);
        var response = new AnalyzeResponse
        {
            Effect = Effect("the effect", analysis.Effect(interval)),
            SourceEffect = Effect("the source effect", analysis.SourceEffect(interval)),
            PriorEffect = Effect("the prior effect", analysis.PriorEffect(interval)),
            Prediction = Effect("the prediction", analysis.Prediction(interval)),
            Heterogeneity = warnings.Check("the heterogeneity", analysis.Heterogeneity(interval)).ToMessage(isRatio: false),
            Success = success?.Outcome(analysis.SuccessProbability(success)),
            EffectiveSampleSize = SampleSize(),
            Densities = request.IncludeDensities ? DensityPlot.Of(analysis, prior.Weights) : null,
            Settings = new()
            {
                Measure = request.Measure,
                Prior = new(request.Prior) { ModelWeights = prior.Weights.ToMessage() },
                Interval = request.Interval.Clone(),
                Success = request.Success?.Clone(),
                DropDoubleZero = request.DropDoubleZero,
            },
            EngineVersion = EngineInfo.Version,
            NumericalError = analysis.NumericalError,
        };
        AddModels(response);
        AddStudies(response, cancellation);
        foreach (var (probability, criterion, holdsAbove) in analysis.FindTippingPoints(interval, success))
        {
            var tipped = criterion == Engine.Criterion.Success ? V1.Criterion.Success : V1.Criterion.IntervalExcludesNull;
            response.TippingPoints.Add(
                new V1.TippingPoint { PoolingProbability = probability, Criterion = tipped, HoldsAbove = holdsAbove });
        }
        if (request.IncludePoolingCurve)
            AddPoolingCurve(response);
        response.Warnings.Add(studyWarnings);
        response.Warnings.Add(warnings.About(analysis, input, prior));
        span?.SetTag("metabridge.error_estimate", warnings.LargestError);
        return response;
    }

    private V1.Summary Effect(string name, Engine.Summary summary) => warnings.Check(name, summary).ToMessage(request.Measure.IsRatio());

    private void AddModels(AnalyzeResponse response)
    {
        for (int m = 0; m < ModelWeights.Count; m++)
        {
            double logLikelihood = analysis.LogMarginalLikelihood((Engine.Model)m);
            response.Models.Add(new ModelResult
            {
                Model = Messages.ModelAt(m),
                PriorProbability = prior.Weights[m],
                PosteriorProbability = analysis.Probabilities[m],
                LogMarginalLikelihood = logLikelihood,
                LogBayesFactor = logLikelihood - analysis.LogMarginalLikelihood(Engine.Model.Standalone),
                Effect = Effect($"M{m + 1}'s own estimate", analysis.EffectUnder(ModelWeights.Only(m), interval)),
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
            response.TargetStudies[position].Shrinkage = Effect(
                $"the shrinkage estimate of {input.Target.Name(position)}", analysis.Shrinkage(i, interval));
        }
    }

    private void AddPoolingCurve(AnalyzeResponse response)
    {
        for (int percent = 0; percent <= 100; percent++)
        {
            var conclusion = analysis.Average.Weigh(prior.Weights.WithPoolingProbability(percent / 100.0), interval, success);
            response.PoolingCurve.Add(new PoolingPoint
            {
                PoolingProbability = percent / 100.0,
                Effect = Effect($"the effect at p(M1) = {percent / 100.0}", conclusion.Effect),
                Success = success.Outcome(conclusion.SuccessProbability),
            });
        }
    }

    private V1.EffectiveSampleSize? SampleSize()
    {
        double precision = 0;
        foreach (var study in input.Target.Estimates)
            precision += 1 / Special.Square(study.StandardError);
        double? known = request.HasUnitSd ? request.UnitSd : input.Target.Patients is { } patients ? Math.Sqrt(patients / precision) : null;
        if (known is not (<= Require.Largest and double unitSd))
            return null;
        var (elir, moment) = analysis.PriorSampleSize(unitSd);
        return new() { Elir = elir, Moment = moment, UnitSd = unitSd };
    }
}
