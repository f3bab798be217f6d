using MetaBridge.V1;

namespace MetaBridge.Cli.Output;

/// <summary>
/// Cells as JSON, one a line: what <see cref="JsonText"/> gives, without the reflection that a million cells cannot afford.
/// </summary>
internal sealed class CellJson(Utf8Output output) : CellWriter
{
    private readonly Repeated<string> labels = new(JsonText.Of);
    private readonly Repeated<EffectPrior> effectPriors = new(JsonText.Of);
    private readonly Repeated<HeterogeneityPrior> heterogeneityPriors = new(JsonText.Of);

    protected override void Write(SensitivityCell cell)
    {
        output.Write("{\"index\":"u8).Write(cell.Index);
        Write(",\"prior\":{\"modelWeights\":"u8, cell.Prior.ModelWeights);
        output.Write(",\"effect\":"u8).Write(effectPriors[cell.Prior.Effect]);
        output.Write(",\"heterogeneity\":"u8).Write(heterogeneityPriors[cell.Prior.Heterogeneity]);
        output.Write("},\"omittedStudy\":"u8).Write(labels[cell.OmittedStudy]);
        Write(cell.Effect);
        output.Write(",\"posteriorProbabilities\":["u8);
        for (int model = 0; model < cell.PosteriorProbabilities.Count; model++)
            Write(model == 0 ? ""u8 : ","u8, cell.PosteriorProbabilities[model]);
        output.Write("]"u8);
        if (cell.Success is { } success)
        {
            Write(",\"success\":{\"probability\":"u8, success.Probability);
            output.Write(success.Met ? ",\"met\":true}"u8 : ",\"met\":false}"u8);
        }

        if (cell.HasOmittedIndex)
            output.Write(",\"omittedIndex\":"u8).Write(cell.OmittedIndex);
        output.Write("}\n"u8);
    }

    protected override void Write(SimulationCell cell)
    {
        output.Write("{\"index\":"u8).Write(cell.Index).Write(",\"scenario\":"u8).Write(labels[cell.Scenario]);
        if (cell.HasTargetEffect)
            Write(",\"targetEffect\":"u8, cell.TargetEffect);
        Write(",\"modelWeights\":"u8, cell.ModelWeights);
        output.Write(",\"replicates\":\""u8).Write(cell.Replicates).Write("\""u8);
        Write(",\"coverage\":"u8, cell.Coverage);
        Write(",\"meanWidth\":"u8, cell.MeanWidth);
        Write(",\"bias\":"u8, cell.Bias);
        Write(",\"meanSquaredError\":"u8, cell.MeanSquaredError);
        Write(",\"excludesNull\":"u8, cell.ExcludesNull);
        Write(",\"success\":"u8, cell.Success);
        output.Write(",\"posteriorProbabilities\":["u8);
        for (int model = 0; model < cell.PosteriorProbabilities.Count; model++)
            Write(model == 0 ? ""u8 : ","u8, cell.PosteriorProbabilities[model]);
        output.Write("]}\n"u8);
    }

    private void Write(ReadOnlySpan<byte> before, ModelWeights weights)
    {
        output.Write(before);
        Write("{\"completePooling\":"u8, weights.CompletePooling);
        Write(",\"effectPooling\":"u8, weights.EffectPooling);
        Write(",\"heterogeneityPooling\":"u8, weights.HeterogeneityPooling);
        Write(",\"standalone\":"u8, weights.Standalone);
        output.Write("}"u8);
    }

    private void Write(Summary effect)
    {
        Write(",\"effect\":{\"median\":"u8, effect.Median);
        if (effect.HasMean)
            Write(",\"mean\":"u8, effect.Mean);
        if (effect.HasSd)
            Write(",\"sd\":"u8, effect.Sd);
        Write(",\"lower\":"u8, effect.Lower);
        Write(",\"upper\":"u8, effect.Upper);
        Write(",\"probabilityAboveNull\":"u8, effect.ProbabilityAboveNull);
        if (effect.Ratio is { } ratio)
        {
            Write(",\"ratio\":{\"median\":"u8, ratio.Median);
            Write(",\"lower\":"u8, ratio.Lower);
            Write(",\"upper\":"u8, ratio.Upper);
            output.Write("}"u8);
        }

        output.Write("}"u8);
    }

    private void Write(ReadOnlySpan<byte> before, Statistic? statistic)
    {
        if (statistic is null)
            return;
        output.Write(before);
        Write("{\"value\":"u8, statistic.Value);
        Write(",\"standardError\":"u8, statistic.StandardError);
        output.Write("}"u8);
    }

    private void Write(ReadOnlySpan<byte> before, double number)
    {
        output.Write(before);
        if (double.IsFinite(number))
            output.Write(number);
        else
            output.Write(double.IsNaN(number) ? "\"NaN\""u8 : number > 0 ? "\"Infinity\""u8 : "\"-Infinity\""u8);
    }
}
