using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text.Json;
using Google.Protobuf.Collections;
using MetaBridge.V1;

namespace MetaBridge.App;

/// <summary>
/// Cells as JSON, one a line: what <see cref="JsonText"/> gives, without the reflection that a million cells cannot afford.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The JSON writer is flushed after each line, and holds nothing to release.")]
public sealed class CellJson(Utf8Output output) : CellWriter
{
    private readonly Utf8JsonWriter json = new(output, new() { SkipValidation = true });
    private readonly byte[] digits = new byte[ShortestDigits.MostBytes];
    private readonly Repeated<string> labels = new(JsonText.Of);
    private readonly Repeated<EffectPrior> effectPriors = new(JsonText.Of);
    private readonly Repeated<HeterogeneityPrior> heterogeneityPriors = new(JsonText.Of);

    protected override void Write(SensitivityCell cell)
    {
        json.WriteStartObject();
        json.WriteNumber("index"u8, cell.Index);
        json.WriteStartObject("prior"u8);
        Write(cell.Prior.ModelWeights);
        WriteFormatted("effect"u8, effectPriors[cell.Prior.Effect]);
        WriteFormatted("heterogeneity"u8, heterogeneityPriors[cell.Prior.Heterogeneity]);
        json.WriteEndObject();
        WriteFormatted("omittedStudy"u8, labels[cell.OmittedStudy]);
        Write(cell.Effect);
        Write("posteriorProbabilities"u8, cell.PosteriorProbabilities);
        if (cell.Success is { } success)
            Write(success);
        if (cell.HasOmittedIndex)
            json.WriteNumber("omittedIndex"u8, cell.OmittedIndex);
        EndLine();
    }

    protected override void Write(SimulationCell cell)
    {
        json.WriteStartObject();
        json.WriteNumber("index"u8, cell.Index);
        WriteFormatted("scenario"u8, labels[cell.Scenario]);
        if (cell.HasTargetEffect)
            Write("targetEffect"u8, cell.TargetEffect);
        Write(cell.ModelWeights);
        json.WriteString("replicates"u8, cell.Replicates.ToString(CultureInfo.InvariantCulture));
        Write("coverage"u8, cell.Coverage);
        Write("meanWidth"u8, cell.MeanWidth);
        Write("bias"u8, cell.Bias);
        Write("meanSquaredError"u8, cell.MeanSquaredError);
        Write("excludesNull"u8, cell.ExcludesNull);
        Write("success"u8, cell.Success);
        json.WriteStartArray("posteriorProbabilities"u8);
        for (int model = 0; model < cell.PosteriorProbabilities.Count; model++)
            Write(cell.PosteriorProbabilities[model]);
        json.WriteEndArray();
        EndLine();
    }

    private void EndLine()
    {
        json.WriteEndObject();
        json.Flush();
        json.Reset();
        output.Write("\n"u8);
    }

    private void WriteFormatted(ReadOnlySpan<byte> name, byte[] value)
    {
        json.WritePropertyName(name);
        json.WriteRawValue(value, skipInputValidation: true);
    }

    private void Write(ModelWeights weights)
    {
        json.WriteStartObject("modelWeights"u8);
        Write("completePooling"u8, weights.CompletePooling);
        Write("effectPooling"u8, weights.EffectPooling);
        Write("heterogeneityPooling"u8, weights.HeterogeneityPooling);
        Write("standalone"u8, weights.Standalone);
        json.WriteEndObject();
    }

    private void Write(Summary effect)
    {
        json.WriteStartObject("effect"u8);
        Write("median"u8, effect.Median);
        if (effect.HasMean)
            Write("mean"u8, effect.Mean);
        if (effect.HasSd)
            Write("sd"u8, effect.Sd);
        Write("lower"u8, effect.Lower);
        Write("upper"u8, effect.Upper);
        Write("probabilityAboveNull"u8, effect.ProbabilityAboveNull);
        if (effect.Ratio is { } ratio)
            WriteConverted("ratio"u8, ratio.Median, ratio.Lower, ratio.Upper);
        if (effect.Natural is { } natural)
            WriteConverted("natural"u8, natural.Median, natural.Lower, natural.Upper);
        json.WriteEndObject();
    }

    private void WriteConverted(ReadOnlySpan<byte> name, double median, double lower, double upper)
    {
        json.WriteStartObject(name);
        Write("median"u8, median);
        Write("lower"u8, lower);
        Write("upper"u8, upper);
        json.WriteEndObject();
    }

    private void Write(Success success)
    {
        json.WriteStartObject("success"u8);
        Write("probability"u8, success.Probability);
        json.WriteBoolean("met"u8, success.Met);
        if (success.Also is { } also)
        {
            json.WriteStartObject("also"u8);
            Write("probabilities"u8, also.Probabilities);
            json.WriteEndObject();
        }

        json.WriteEndObject();
    }

    private void Write(ReadOnlySpan<byte> name, Statistic? statistic)
    {
        if (statistic is null)
            return;
        json.WritePropertyName(name);
        Write(statistic);
    }

    private void Write(Statistic statistic)
    {
        json.WriteStartObject();
        Write("value"u8, statistic.Value);
        Write("standardError"u8, statistic.StandardError);
        json.WriteEndObject();
    }

    private void Write(ReadOnlySpan<byte> name, RepeatedField<double> numbers)
    {
        json.WriteStartArray(name);
        for (int i = 0; i < numbers.Count; i++)
            Write(numbers[i]);
        json.WriteEndArray();
    }

    private void Write(ReadOnlySpan<byte> name, double number)
    {
        json.WritePropertyName(name);
        Write(number);
    }

    private void Write(double number)
    {
        if (double.IsFinite(number))
            json.WriteRawValue(digits.AsSpan(0, ShortestDigits.Write(number, digits)), skipInputValidation: true);
        else
            json.WriteStringValue(double.IsNaN(number) ? "NaN"u8 : number > 0 ? "Infinity"u8 : "-Infinity"u8);
    }
}
