using MetaBridge.V1;

namespace MetaBridge.App;

/// <summary>Analyses and derived priors as CSV, with a row for each quantity.</summary>
public sealed class AnalysisCsv(Utf8Output output) : AnalysisWriter
{
    private const string Header =
        $"request,quantity,label,{Csv.SummaryHeader},prior_probability,posterior_probability,log_bayes_factor,value,standard_error,"
        + Csv.NaturalHeader;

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

        Rows("effective_sample_size", response.EffectiveSampleSize);
        UnitSdRow(response.EffectiveSampleSize ?? response.TrialSampleSize);
        Rows("trial_sample_size", response.TrialSampleSize);
        foreach (var (index, probability) in (response.Success?.Also?.Probabilities ?? []).Index())
            Row("further_rule", $"{index + 1}", value: probability);
        Row("population_mean", summary: response.PopulationMean);
        if (response.TreatmentArm is { } arm)
            Row("treatment_arm", arm);
        Row("estimand", Csv.Word(response.Settings.Estimand));
        Row("likelihood", Csv.Word(response.Settings.Likelihood));
        if (response.Settings.Description is { Target.Length: > 0 } names)
            Row("target", names.Target);
    }

    public void Write(DerivePriorResponse response)
    {
        Begin(1);
        Row("mean_effect", summary: response.MeanEffect);
        Row("prediction", summary: response.Prediction);
        Row("heterogeneity", summary: response.Heterogeneity);
        foreach (var study in response.SourceStudies)
            Row("source_study", study);
        Rows("effective_sample_size", response.EffectiveSampleSize);
        UnitSdRow(response.EffectiveSampleSize);
        Row("mixture", PriorText.Of(response.Mixture, exact: true), value: response.MixtureDistance);
        Row("likelihood", Csv.Word(response.Settings.Likelihood));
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

    private void Rows(string quantity, EffectiveSampleSize? size)
    {
        if (size is null)
            return;
        Row(quantity, "elir", value: size.Elir);
        Row(quantity, "moment", value: size.Moment);
    }

    private void UnitSdRow(EffectiveSampleSize? size)
    {
        if (size is { UnitSd: > 0 })
            Row("unit_sd", value: size.UnitSd);
    }

    private void Row(string quantity, StudyResult study) => Row(
        quantity, study.Label, study.Shrinkage, null, study.Dropped ? null : study.Value, study.Dropped ? null : study.StandardError);

    private void Row(string quantity, string label = "", Summary? summary = null, ModelResult? model = null, double? value = null,
        double? error = null) =>
        output.Write($"{request},{quantity},{Csv.Text(label)}").Fields(summary)
            .Field(model?.PriorProbability).Field(model?.PosteriorProbability).Field(model?.LogBayesFactor)
            .Field(value).Field(error).Fields(summary?.Natural).Write("\n"u8);
}
