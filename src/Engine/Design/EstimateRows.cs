using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace MetaBridge.Engine;

/// <summary>
/// Counts that are analysed through an estimate and its standard error. Success is not monotone in those counts, since the standard error
/// changes with them and a zero cell is corrected. So every outcome is judged: by its band if that decides, and else by its own posterior.
/// </summary>
internal sealed class EstimateRows(BinaryMeasure measure, int treated, int controls, PosteriorJudge judge, EstimateBands bands)
    : OutcomeRows
{
    private readonly double[] above = new double[judge.Weightings];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Judge(int controlEvents, uint[] verdicts)
    {
        var rules = judge.Rules;
        long lastKey = -1;
        Band[] band = [];
        for (int events = 0; events <= treated; events++)
        {
            var estimate = controls == 0
                ? EffectSizes.Logit(events, treated)
                : new TwoByTwo(events, treated, controlEvents, controls).Estimate(measure);
            double precision = 1 / Special.Square(estimate.StandardError);
            long key = EstimateBands.KeyOf(precision);
            if (key != lastKey)
                (lastKey, band) = (key, bands.At(key, judge));
            uint certain = judge.All, possible = judge.All;
            for (int r = 0; r < rules.Length; r++)
            {
                var (passed, failed) = band[r].Classify(precision * (estimate.Value - rules[r].Threshold), judge.All);
                bool isAbove = rules[r].Direction == Direction.Above;
                certain &= isAbove ? passed : failed;
                possible &= ~(isAbove ? failed : passed);
            }
            verdicts[events] = certain == possible ? certain : Analyse(estimate);
        }
    }

    private uint Analyse(Estimate estimate)
    {
        judge.Observe(new NormalOutcome(estimate));
        uint verdict = judge.All;
        foreach (var rule in judge.Rules)
        {
            judge.AskAbove(rule.Threshold);
            judge.WeighAll(above);
            verdict &= PosteriorJudge.Meeting(rule, above);
        }
        return verdict;
    }
}

/// <summary>
/// Bounds on the decision boundary for each narrow range of precisions, shared by all sizes and threads. With u the effect minus the
/// threshold, an estimate's likelihood is exp(z u - k u^2 / 2). The mass above the threshold rises with the score z and the mass below
/// falls, while both fall with the precision k. So over a range of k, the probability above is least with the greatest k above and the
/// least below, and the reverse; and each of those bounds rises with z.
/// </summary>
internal sealed class EstimateBands(TrialPriors priors)
{
    // A range is the precisions that share an exponent and the 4 leading bits of the mantissa: from 3% to 6% wide.
    private const int DroppedBits = 48;

    // A looser end only sends more outcomes to their own analysis.
    private const double Tolerance = 0.01;

    // An outcome whose probability may be this near the level is analysed, so that bands and analyses never disagree.
    private const double Margin = 1e-8;

    private readonly ConcurrentDictionary<long, Band[]> known = [];

    public static long KeyOf(double precision) => BitConverter.DoubleToInt64Bits(precision) >> DroppedBits;

    /// <summary>One band for each rule.</summary>
    public Band[] At(long key, PosteriorJudge judge) => known.TryGetValue(key, out var bands) ? bands : known[key] = Find(key, judge);

    private Band[] Find(long key, PosteriorJudge judge)
    {
        double least = BitConverter.Int64BitsToDouble(key << DroppedBits);
        double most = BitConverter.Int64BitsToDouble((key + 1) << DroppedBits);
        return Array.ConvertAll(priors.Rules, rule =>
        {
            var failBelow = new double[judge.Weightings];
            var passAbove = new double[judge.Weightings];
            double level = PosteriorJudge.Level(rule);
            double guess = 0;
            for (int w = 0; w < judge.Weightings; w++)
            {
                failBelow[w] = level > Margin ? Cross(w, most, least, level - Margin).Low : double.NegativeInfinity;
                passAbove[w] = level < 1 - Margin ? Cross(w, least, most, level + Margin).High : double.PositiveInfinity;
            }
            return new Band(failBelow, passAbove);

            Crossing Cross(int weighting, double precisionBelow, double precisionAbove, double probability)
            {
                var crossing = Crossing.Find(Above, probability, guess, Math.Sqrt(least), Tolerance);
                guess = double.IsFinite(crossing.Point) ? crossing.Point : 0;
                return crossing;

                double Above(double score)
                {
                    judge.Observe(new NormalOutcome(rule.Threshold, score, precisionBelow, precisionAbove));
                    judge.AskAbove(rule.Threshold);
                    return judge.Weigh(weighting);
                }
            }
        });
    }
}

/// <summary>By weighting, the scores beyond which the probability above a threshold is sure to fail, or to pass, a rule's level.</summary>
internal sealed class Band(double[] failBelow, double[] passAbove)
{
    private readonly double allFailBelow = failBelow.Min(), allPassAbove = passAbove.Max();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (uint Passed, uint Failed) Classify(double score, uint all)
    {
        if (score <= allFailBelow)
            return (0, all);
        if (score >= allPassAbove)
            return (all, 0);
        uint passed = 0, failed = 0;
        for (int w = 0; w < failBelow.Length; w++)
        {
            passed |= score >= passAbove[w] ? 1u << w : 0;
            failed |= score <= failBelow[w] ? 1u << w : 0;
        }
        return (passed, failed);
    }
}
