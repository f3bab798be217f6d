namespace MetaBridge.Engine;

/// <summary>An average over replicates, with its Monte Carlo standard error.</summary>
internal readonly record struct Statistic(double Value, double StandardError);

/// <summary>
/// One weighting's sums over replicates. Sums of different ranges of replicates simply add. Jobs store them in this order,
/// so it cannot change.
/// </summary>
internal readonly ref struct Tally(ReadOnlySpan<double> sums, long replicates)
{
    public const int Covered = 0, ExcludedNull = 1, Succeeded = 2;
    public const int Width = 3, SquaredWidth = 4, Error = 5, SquaredError = 6, FourthPowerError = 7;

    /// <summary>Four sums each, for M1 to M4.</summary>
    public const int Probabilities = 8, SquaredProbabilities = 12;

    public const int Length = 16;

    private readonly ReadOnlySpan<double> sums = sums;

    public Statistic Coverage => Mean(Covered, Covered);

    public Statistic ExcludesNull => Mean(ExcludedNull, ExcludedNull);

    public Statistic Success => Mean(Succeeded, Succeeded);

    public Statistic MeanWidth => Mean(Width, SquaredWidth);

    public Statistic Bias => Mean(Error, SquaredError);

    public Statistic MeanSquaredError => Mean(SquaredError, FourthPowerError);

    public Statistic Probability(int model) => Mean(Probabilities + model, SquaredProbabilities + model);

    private Statistic Mean(int values, int squares)
    {
        double mean = sums[values] / replicates, variance = Math.Max(0, sums[squares] - mean * sums[values]) / (replicates - 1);
        return new(mean, Math.Sqrt(variance / replicates));
    }
}
