using System.Diagnostics;
using Google.Protobuf;
using MetaBridge.Engine;
using MetaBridge.V1;
using Estimate = MetaBridge.Engine.Estimate;
using ModelWeights = MetaBridge.Engine.ModelWeights;

namespace MetaBridge.Workloads;

/// <summary>A sensitivity grid as units of consecutive cells. A prior setting is fitted once, exactly, for all its weightings.</summary>
internal sealed class SensitivityPlan : JobPlan
{
    private const int MostCellsPerUnit = 8192, ValuesPerCell = 11;
    private const double UnitMicroseconds = 50_000;

    private readonly SensitivityGrid grid;
    private readonly IntervalRule interval;
    private readonly Engine.SuccessRule? success;
    private readonly int cellsPerUnit;

    public SensitivityPlan(SensitivityGrid grid)
    {
        var (request, analysis) = (grid.Request, grid.Analysis.Request);
        (this.grid, interval, success) = (grid, analysis.Interval.ToEngine(), analysis.Success?.ToEngine());
        Definition = new() { Kind = JobKind.Sensitivity, EngineVersion = EngineInfo.Version, Sensitivity = request };
        Definition.Warnings.Add(grid.Warnings);

        // A rough cost of one fit. It only sizes the units, and changes no result.
        int components = request.EffectPriors.Append(analysis.Prior.Effect).Max(prior => prior.NormalMixture?.Components.Count ?? 1);
        bool fitsM2 = request.ModelWeights.Append(analysis.Prior.ModelWeights).Any(weights => weights.EffectPooling > 0);
        double fitMicroseconds = (fitsM2 ? 2000 : 200) * components + 3.0 * (analysis.SourceStudies.Count + analysis.TargetStudies.Count);
        int settings = (int)Math.Min(UnitMicroseconds / fitMicroseconds, MostCellsPerUnit / grid.Weightings);
        cellsPerUnit = Math.Min(Math.Max(1, settings) * grid.Weightings, MostCellsPerUnit);
    }

    public override Job Definition { get; }

    public override int Units => (grid.Cells - 1) / cellsPerUnit + 1;

    public override int Cells => grid.Cells;

    public override Block BlockOf(int unit) => new(unit, 1, unit * cellsPerUnit, Math.Min(cellsPerUnit, Cells - unit * cellsPerUnit));

    public override byte[] Run(int unit, CancellationToken cancellation)
    {
        var (_, _, first, count) = BlockOf(unit);
        using Activity? span = EngineInfo.StartSpan("cells", grid.Analysis.Source.Estimates.Length, grid.Analysis.Target.Estimates.Length);
        var block = new SensitivityBlock { FirstCell = first, Values = { Capacity = count * ValuesPerCell } };
        double largestError = 0;
        int mostNodes = 0;
        foreach (var (setting, _, weightings) in Runs(first, count))
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                var (source, target) = (Without(grid.Analysis.Source, setting.Omitted), Without(grid.Analysis.Target, setting.Omitted));
                var evidence = new Evidence(source, target, setting.Effect.ToEngine(), setting.Heterogeneity.ToEngine());
                var average = ModelAverage.Fit(evidence, weightings, cancellation);
                mostNodes = Math.Max(mostNodes, average.Nodes);
                foreach (var weights in weightings)
                    largestError = Math.Max(largestError, Write(average.WeighForGrid(weights, interval, success), block));
            }
            catch (ArithmeticException error)
            {
                throw new ArithmeticException(
                    $"Cell {first + block.Values.Count / ValuesPerCell} cannot be computed. {error.Message}", error);
            }
        }
        span?.SetTag("metabridge.cells", count).SetTag("metabridge.nodes", mostNodes).SetTag("metabridge.error_estimate", largestError);
        return block.ToByteArray();
    }

    public override byte[] Merge(byte[] earlier, byte[] later) =>
        throw new InvalidOperationException("A sensitivity grid's blocks have one unit each.");

    public override CellBatch Read(byte[] merged, int from, int count)
    {
        var (block, batch) = (SensitivityBlock.Parser.ParseFrom(merged), new CellBatch { SensitivityCells = { Capacity = count } });
        var (values, isRatio) = (block.Values, grid.Analysis.Request.Measure.IsRatio());
        foreach (var (setting, firstCell, weightings) in Runs(from, count))
        {
            var (omitted, effectPrior, tauPrior) = (setting.Omitted?.Name ?? "", setting.Effect, setting.Heterogeneity);
            for (int w = 0, at = (firstCell - block.FirstCell) * ValuesPerCell; w < weightings.Length; w++, at += ValuesPerCell)
            {
                var effect = new Engine.Summary
                {
                    Median = values[at],
                    Mean = values[at + 1],
                    Sd = values[at + 2],
                    Lower = values[at + 3],
                    Upper = values[at + 4],
                    ProbabilityAboveNull = values[at + 5],
                };
                var cell = new SensitivityCell
                {
                    Index = firstCell + w,
                    Prior = new() { ModelWeights = weightings[w].ToMessage(), Effect = effectPrior, Heterogeneity = tauPrior },
                    OmittedStudy = omitted,
                    Effect = effect.ToMessage(isRatio),
                    Success = success.Outcome(values[at + 6]),
                    PosteriorProbabilities = { values[at + 7], values[at + 8], values[at + 9], values[at + 10] },
                };
                if (setting.Omitted is not null)
                    cell.OmittedIndex = setting.Omitted.Index;
                batch.SensitivityCells.Add(cell);
            }
        }
        return batch;
    }

    private static Estimate[] Without(StudySet studies, Omission? omitted) => omitted?.Studies == studies
        ? [.. studies.Estimates.AsSpan(0, omitted.Estimate), .. studies.Estimates.AsSpan(omitted.Estimate + 1)]
        : studies.Estimates;

    private static double Write(Conclusion conclusion, SensitivityBlock block)
    {
        var (probabilities, effect, beyond, error) = conclusion;
        ReadOnlySpan<double> values =
        [
            effect.Median, effect.Mean, effect.Sd!.Value, effect.Lower, effect.Upper, effect.ProbabilityAboveNull,
            double.IsNaN(beyond) ? 0 : beyond,
            probabilities[0], probabilities[1], probabilities[2], probabilities[3],
        ];
        foreach (double value in values)
            block.Values.Add(value);
        return error;
    }

    /// <summary>Cuts consecutive cells where their prior setting changes.</summary>
    private IEnumerable<(PriorSetting Setting, int FirstCell, ModelWeights[] Weightings)> Runs(int first, int count)
    {
        ModelWeights[] weightings = [];
        for (int cell = first, end = first + count; cell < end; cell += weightings.Length)
        {
            var (setting, firstWeighting) = Math.DivRem(cell, grid.Weightings);
            int length = Math.Min(grid.Weightings - firstWeighting, end - cell);
            // Every whole run has the same weightings.
            if (length != grid.Weightings || weightings.Length != length)
                weightings = [.. Enumerable.Range(firstWeighting, length).Select(grid.WeightsAt)];
            yield return (grid.SettingAt(setting), cell, weightings);
        }
    }
}
