using MetaBridge.V1;

namespace MetaBridge.App;

/// <summary>Analyses as CSV, with a row for each quantity.</summary>
public sealed class AnalysisCsv(Utf8Output output) : AnalysisWriter
{
    private const string Header =
        $"request,quantity,label,{Csv.SummaryHeader},prior_probability,posterior_probability,log_bayes_factor,value,standard_error";

    private int request;

    public override void Write(AnalyzeResponse response, int? line)
    {
        Begin(line ?? 1);
        Row("effect", summary: response.Effect);
        foreach (var model in response.Models)
            Row("model", $"M{(int)model.Model}", model.Effect, model);
        Row("source_effect", summary: response.SourceEffect);
        Row("prior_effect", summary: response.PriorEffect);
        Row("prediction", summary: response.Prediction);
        Row("heterogeneity", summary: response.Heterogeneity);
        foreach (var study in response.SourceStudies)
            Row("source_study", study);
        foreach (var study in response.TargetStudies)
            Row("target_study", study);
        if (response.Success is { } success)
            Row("success", success.Met ? "met" : "not met", value: success.Probability);
        foreach (var point in response.TippingPoints)
        {
            string conclusion = point.Criterion == Criterion.Success ? "success" : "interval excludes null";
            Row("tipping_point", $"{conclusion} {(point.HoldsAbove ? "above" : "below")}", value: point.PoolingProbability);
        }

        if (response.EffectiveSampleSize is { } size)
        {
            Row("effective_sample_size", "elir", value: size.Elir);
            Row("effective_sample_size", "moment", value: size.Moment);
            Row("unit_sd", value: size.UnitSd);
        }
    }

    public override void WriteError(Exception failure, int line)
    {
        Begin(line);
        Row("error", Refusals.StatusOf(failure).Message);
    }

    private void Begin(int line)
    {
        if (request == 0)
            output.WriteLine(Header);
        request = line;
    }

    private void Row(string quantity, StudyResult study) => Row(
        quantity, study.Label, study.Shrinkage, null, study.Dropped ? null : study.Value, study.Dropped ? null : study.StandardError);

    private void Row(string quantity, string label = "", Summary? summary = null, ModelResult? model = null, double? value = null,
        double? error = null) =>
        output.Write($"{request},{quantity},{Csv.Text(label)}").Fields(summary)
            .Field(model?.PriorProbability).Field(model?.PosteriorProbability).Field(model?.LogBayesFactor)
            .Field(value).Field(error).Write("\n"u8);
}
