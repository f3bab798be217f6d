using MathNet.Numerics;

namespace MetaBridge.Engine;

/// <summary>Two-arm trials whose events are drawn, and then treated as real counts are.</summary>
internal sealed class BinaryStudies(BinaryMeasure measure, double controlRisk, int[] patientsPerArm, bool dropDoubleZero)
    : StudyDesign(patientsPerArm.Length, SmallestErrorOf(measure, patientsPerArm.DefaultIfEmpty().Max()), LargestErrorOf(measure))
{
    // A binomial distribution with a risk up to 1/2 has less than 1e-18 this many SDs below its mean.
    private const double SdsBelowMean = 9;

    // Less than the rounding in a sum of probabilities.
    private const double NegligibleProbability = 1e-17;

    internal override double MicrosecondsForCounts => patientsPerArm.Sum(patients => 0.2 + 0.02 * Math.Sqrt(patients));

    /// <summary>
    /// The binomial quantile. Inversion keeps a count monotone in its risk, so scenarios that share random numbers stay comparable.
    /// </summary>
    public static int Binomial(int trials, double risk, double u)
    {
        if (risk > 0.5)
            return trials - Binomial(trials, 1 - risk, 1 - u);
        if (risk <= 0)
            return 0;
        double mean = trials * risk;
        double odds = risk / (1 - risk);
        int events = (int)Math.Max(0, mean - SdsBelowMean * Math.Sqrt(mean * (1 - risk)));
        double logChoices = events == 0 ? 0 : SpecialFunctions.BinomialLn(trials, events) + events * Math.Log(odds);
        for (double term = Math.Exp(logChoices + trials * Special.Log1p(-risk)); u > term && events < trials; events++)
        {
            // Past the mode, rounding in the sum could otherwise run the search to the last count.
            if (events > mean && term < NegligibleProbability)
                break;
            u -= term;
            term *= odds * (trials - events) / (events + 1);
        }
        return events;
    }

    /// <summary>One trial's estimate at its own true effect, or null if it is dropped for having no events.</summary>
    public Estimate? Draw(int trial, double effect, double u, double v)
    {
        int patients = patientsPerArm[trial];
        int events = Binomial(patients, Math.Clamp(TreatmentRisk(measure, controlRisk, effect), 0, 1), u);
        var table = new TwoByTwo(events, patients, Binomial(patients, controlRisk, v), patients);
        return dropDoubleZero && table.HasNoEvents ? null : table.Estimate(measure);
    }

    /// <summary>An odds ratio is most precise where half the patients have the event, and the other measures where all do.</summary>
    private static double SmallestErrorOf(BinaryMeasure measure, int patients) =>
        measure == BinaryMeasure.OddsRatio ? Math.Sqrt(8 / (patients + 1.0)) : 0.8 / (patients + 1);

    /// <summary>No corrected cell is below 1/2.</summary>
    private static double LargestErrorOf(BinaryMeasure measure) => measure == BinaryMeasure.RiskDifference ? 0.5 : Math.Sqrt(8);
}
