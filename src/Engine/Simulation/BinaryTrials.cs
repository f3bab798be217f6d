using MathNet.Numerics;

namespace MetaBridge.Engine;

/// <summary>Two-arm trials whose events are drawn, and then treated as real counts are.</summary>
internal sealed class BinaryTrials(BinaryMeasure measure, double controlRisk, int[] patientsPerArm, bool dropDoubleZero)
    : StudyDesign(
        patientsPerArm.Length, SmallestErrorOf(measure, patientsPerArm.Max()), measure == BinaryMeasure.RiskDifference ? 0.5 : Math.Sqrt(8))
{
    /// <summary>The risk under treatment at a true effect. For a ratio or difference of risks it can lie outside [0, 1].</summary>
    public static double TreatmentRisk(BinaryMeasure measure, double controlRisk, double effect) => measure switch
    {
        BinaryMeasure.OddsRatio => 1 / (1 + (1 - controlRisk) / controlRisk * Math.Exp(-effect)),
        BinaryMeasure.RiskRatio => controlRisk * Math.Exp(effect),
        _ => controlRisk + effect,
    };

    /// <summary>
    /// The binomial quantile. Inversion keeps a count monotone in its risk, so scenarios that share random numbers stay
    /// comparable. The sum starts 9 SDs below the mean, where less than 1e-18 is left out.
    /// </summary>
    public static int Binomial(int trials, double risk, double u)
    {
        if (risk > 0.5)
            return trials - Binomial(trials, 1 - risk, 1 - u);
        if (risk <= 0)
            return 0;
        double mean = trials * risk, odds = risk / (1 - risk);
        int events = (int)Math.Max(0, mean - 9 * Math.Sqrt(mean * (1 - risk)));
        double logChoices = events == 0 ? 0 : SpecialFunctions.BinomialLn(trials, events) + events * Math.Log(odds);
        for (double term = Math.Exp(logChoices + trials * Special.Log1p(-risk)); u > term && events < trials; events++)
        {
            // Past the mode, rounding in the sum could otherwise run the search to the last count.
            if (events > mean && term < 1e-17)
                break;
            (u, term) = (u - term, term * (odds * (trials - events) / (events + 1)));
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
}
