using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace MetaBridge.Engine;

/// <summary>
/// The vector path: draw, fit, tabulate, then solve each weighting. Every stage checks its own error in each lane. A batch
/// that fails is tabulated again more finely, and a replicate that still fails is fitted exactly.
/// </summary>
internal sealed unsafe class Simulator<T> : Simulator
    where T : unmanaged, ILanes<T>
{
    private const int Attempts = 4;

    // Half of the 1e-5 that probabilities are promised.
    private const double LargestTableError = 5e-6;

    private readonly Workspace workspace = new();
    private readonly Design design;
    private readonly Truth truth;
    private readonly ulong seed;
    private readonly RandomNumbers[] random = new RandomNumbers[T.Count];
    private readonly StudyBatch<T> source, target;
    private readonly BatchFit<T> fit;
    private readonly EffectGrid<T> grid;
    private readonly ModelTables<T> tables;
    private readonly WeightingSolver<T> solver;
    private readonly Outcome<T>* outcomes;
    private readonly T* sums;
    private readonly T indices = Lanes.Indices<T>();

    // The grid's step, steered so that about one batch in forty needs a second try.
    private double step = 0.19;
    private double largestError;
    private int mostNodes, mostPoints;

    public Simulator(Design design, Truth truth, ulong seed)
    {
        (this.design, this.truth, this.seed) = (design, truth, seed);
        source = new(design.Source, population: 0, design.Unit, workspace);
        target = new(design.Target, population: 1, design.Unit, workspace);
        fit = new(design, source, target, workspace);
        grid = new(design, fit, workspace);
        tables = new(design, fit, grid, workspace);
        solver = new(design, grid, tables, workspace);
        outcomes = workspace.Take<Outcome<T>>(design.Weightings.Length);
        sums = workspace.Take<T>(design.Weightings.Length * Tally.Length);
        new Span<T>(sums, design.Weightings.Length * Tally.Length).Clear();
    }

    public override int BatchSize => T.Count;

    public override void AddBatch(long first, int count, CancellationToken cancellation)
    {
        T wanted = indices < count, trueEffect = Draw(first), solved = Solve(fit.Fit(wanted, cancellation));
        for (int lane = 0; lane < count; lane++)
        {
            if (!solved.IsSet(lane))
                FitExactly(lane, first + lane, cancellation);
        }
        for (int w = 0; w < design.Weightings.Length; w++)
            Count(outcomes + w, sums + w * Tally.Length, trueEffect, wanted);
    }

    public override (Estimate[] Source, Estimate[] Target) Studies(int lane) => (source.Studies(lane), target.Studies(lane));

    public override Outcome<double> Outcome(int lane, int weighting)
    {
        Outcome<double> outcome = default;
        for (int i = 0; i < sizeof(Outcome<double>) / sizeof(double); i++)
            ((double*)&outcome)[i] = ((T*)(outcomes + weighting))[i].Lane(lane);
        return outcome;
    }

    public override double[] Sums()
    {
        var totals = new double[design.Weightings.Length * Tally.Length];
        for (int i = 0; i < totals.Length * T.Count; i++)
            totals[i / T.Count] += ((double*)sums)[i];
        return totals;
    }

    public override void Dispose() => workspace.Dispose();

    protected override void Describe(Activity span) => span.SetTag("metabridge.lanes", T.Count).SetTag("metabridge.nodes", mostNodes)
        .SetTag("metabridge.points", mostPoints).SetTag("metabridge.error_estimate", largestError);

    /// <summary>Draws the truth and the studies, and returns the true target effect.</summary>
    private T Draw(long first)
    {
        T sourceEffect = default, sourceTau = default, targetEffect = default, targetTau = default;
        for (int lane = 0; lane < T.Count; lane++)
        {
            random[lane] = new(seed, first + lane);
            ((sourceEffect.Lane(lane), sourceTau.Lane(lane)), (targetEffect.Lane(lane), targetTau.Lane(lane))) = truth.Draw(random[lane]);
        }
        source.Draw(random, sourceEffect, sourceTau);
        target.Draw(random, targetEffect, targetTau);
        return targetEffect;
    }

    /// <summary>Fills in the outcomes, and returns the lanes that passed every check.</summary>
    private T Solve(T fitted)
    {
        T solved = default;
        if (!T.Any(fitted))
            return solved;
        grid.Locate();
        double trialStep = step;
        for (int attempt = 1; attempt <= Attempts; attempt++)
        {
            T covered = grid.Lay(trialStep, fitted);
            tables.Tabulate();
            // The error adds up over the models, so it can be too large for roughness that each alone may have.
            T sound = covered & (tables.Error <= LargestTableError);
            T rough = covered & (tables.Roughness > T.Select(sound, tables.Tolerance, LargestTableError / 8));
            if (T.Any(rough) && attempt < Attempts)
            {
                // The error falls as about the eighth power of the step.
                trialStep *= Math.Clamp(0.9 * Math.Pow(tables.Tolerance / tables.Roughness.Largest(rough), 1.0 / 8), 0.4, 0.9);
                continue;
            }
            solved = sound;
            for (int w = 0; w < design.Weightings.Length && T.Any(solved); w++)
                solved &= solver.Solve(design.Weightings[w], solved, outcomes + w);
            if (!T.Any(sound & ~solved) || trialStep < 0.5 * step)
                break;
            trialStep *= 0.62;
        }
        step = Math.Clamp(step * (trialStep < step ? 0.98 : 1.0005), 0.04, 0.25);
        (mostNodes, mostPoints) = (Math.Max(mostNodes, fit.Count), Math.Max(mostPoints, grid.Count));
        largestError = Math.Max(largestError, tables.Error.Largest(solved));
        return solved;
    }

    private void FitExactly(int lane, long replicate, CancellationToken cancellation)
    {
        ExactFits++;
        try
        {
            var evidence = new Evidence(source.Studies(lane), target.Studies(lane), design.Effect, design.Heterogeneity);
            var average = ModelAverage.Fit(evidence, design.Weightings, cancellation);
            for (int w = 0; w < design.Weightings.Length; w++)
            {
                var (probabilities, effect, beyond, _) = average.WeighForGrid(design.Weightings[w], design.Interval, design.Success);
                ref var outcome = ref outcomes[w];
                outcome.Median.Lane(lane) = effect.Median;
                outcome.Lower.Lane(lane) = effect.Lower;
                outcome.Upper.Lane(lane) = effect.Upper;
                outcome.CdfAtThreshold.Lane(lane) = design.Success?.Beyond(beyond) ?? 0;
                for (int m = 0; m < ModelWeights.Count; m++)
                    outcome.Probabilities[m].Lane(lane) = probabilities[m];
            }
        }
        catch (Exception error) when (error is ArithmeticException or ArgumentOutOfRangeException)
        {
            string reason = error is ArithmeticException
                ? error.Message
                : "A simulated estimate is beyond 1e50: the truth's tails are too heavy.";
            throw new ArithmeticException($"Replicate {replicate + 1} cannot be analysed. {reason}", error);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Count(Outcome<T>* outcome, T* tally, T trueEffect, T wanted)
    {
        T one = wanted & 1, width = wanted & (outcome->Upper - outcome->Lower);
        T error = wanted & (outcome->Median - trueEffect), squaredError = error * error;
        tally[Tally.Covered] += one & (outcome->Lower <= trueEffect) & (trueEffect <= outcome->Upper);
        tally[Tally.ExcludedNull] += one & ((outcome->Lower > 0) | (outcome->Upper < 0));
        if (design.Success is { } rule)
        {
            T beyond = rule.Direction == Direction.Above ? 1 - outcome->CdfAtThreshold : outcome->CdfAtThreshold;
            tally[Tally.Succeeded] += one & (beyond >= rule.Probability);
        }
        tally[Tally.Width] += width;
        tally[Tally.SquaredWidth] += width * width;
        tally[Tally.Error] += error;
        tally[Tally.SquaredError] += squaredError;
        tally[Tally.FourthPowerError] += squaredError * squaredError;
        for (int m = 0; m < ModelWeights.Count; m++)
        {
            T probability = wanted & outcome->Probabilities[m];
            tally[Tally.Probabilities + m] += probability;
            tally[Tally.SquaredProbabilities + m] += probability * probability;
        }
    }
}
