using MetaBridge.Engine;
using MetaBridge.V1;
using Estimand = MetaBridge.V1.Estimand;
using Kind = MetaBridge.V1.Trial.OutcomeOneofCase;

namespace MetaBridge.Workloads;

/// <summary>A design's trial: its checks against the analysis, its defaults, and the engine's form of it.</summary>
internal static class TrialInput
{
    private const double MostUnequal = 100;

    /// <summary>Fills in the trial's defaults. Null if it has an error. A contrast still lacks its treatment arm's prior.</summary>
    public static PlannedTrial? Read(Trial? trial, AnalysisInput analysis, Checks checks)
    {
        var measure = analysis.Request.Measure;
        if (measure is Measure.Rate or Measure.RateRatio)
        {
            checks.Fail("analysis.measure", $"is {measure.Name()}, which has no design: use a simulation");
            return null;
        }
        if (trial is null or { OutcomeCase: Kind.None })
        {
            checks.Fail("trial", "needs one of binary, continuous or survival");
            return null;
        }
        if (!measure.IsKnown() || !FitsMeasure(trial, measure, checks))
            return null;

        bool isOneArm = measure.IsSingleArm() && analysis.Estimand != Estimand.Contrast;
        bool isGood = CheckAllocation(trial, isOneArm, checks) & trial.OutcomeCase switch
        {
            Kind.Binary => CheckBinary(trial.Binary, isOneArm, analysis, checks),
            Kind.Continuous => CheckContinuous(trial.Continuous, isOneArm, measure, checks),
            _ => true,
        };
        return isGood ? ToEngine(trial, analysis, isOneArm, treatmentPrior: null) : null;
    }

    /// <summary>The whole trial, once the analysis has passed its own checks.</summary>
    public static PlannedTrial Whole(Trial trial, AnalysisInput analysis)
    {
        var request = analysis.Request;
        bool isContrast = analysis.Estimand == Estimand.Contrast;
        var prior = isContrast ? (request.TreatmentArm?.Prior ?? request.Prior.Effect).ToEngine() : null;
        return ToEngine(trial, analysis, request.Measure.IsSingleArm() && !isContrast, prior);
    }

    private static PlannedTrial ToEngine(Trial trial, AnalysisInput analysis, bool isOneArm, Engine.EffectPrior? treatmentPrior) => new()
    {
        Outcome = trial.OutcomeCase switch
        {
            Kind.Binary => TrialOutcome.Binary,
            Kind.Continuous => TrialOutcome.Continuous,
            _ => TrialOutcome.Survival,
        },
        IsOneArm = isOneArm,
        TreatmentPrior = treatmentPrior,
        Measure = analysis.Request.Measure.FromCounts() ?? BinaryMeasure.OddsRatio,
        IsExact = trial.Binary is not null && analysis.Likelihood == Likelihood.Exact,
        DropsDoubleZero = analysis.Request.DropDoubleZero,
        Control = trial.Control(),
        Sd = trial.Continuous is { HasSd: true } continuous ? continuous.Sd : 1,
        AllocationRatio = isOneArm ? 1 : trial.AllocationRatio,
    };

    private static bool FitsMeasure(Trial trial, Measure measure, Checks checks)
    {
        var needed = Designs.OutcomeOf(measure);
        return trial.OutcomeCase == needed || checks.Fail(
            $"trial.{Name(trial.OutcomeCase)}", $"cannot give {measure.Name()}, which needs a {Name(needed)} trial");

        static string Name(Kind kind) => kind.ToString().ToLowerInvariant();
    }

    private static bool CheckAllocation(Trial trial, bool isOneArm, Checks checks)
    {
        if (isOneArm)
            return !trial.HasAllocationRatio || RefuseForOneArm("trial.allocation_ratio", checks);
        if (!trial.HasAllocationRatio)
            trial.AllocationRatio = 1;
        return checks.Between("trial.allocation_ratio", trial.AllocationRatio, 1 / MostUnequal, MostUnequal);
    }

    private static bool CheckBinary(Trial.Types.Binary binary, bool isOneArm, AnalysisInput analysis, Checks checks)
    {
        const string field = "trial.binary.control_risk";
        if (analysis.Likelihood == Likelihood.Exact && analysis.Request.Measure is Measure.RiskRatio or Measure.RiskDifference)
            checks.Fail("analysis.likelihood", "is exact, which the new trial's counts have for the odds ratio only: choose that measure");
        if (isOneArm)
            return !binary.HasControlRisk || RefuseForOneArm(field, checks);
        return binary.HasControlRisk
            ? checks.Probability(field, binary.ControlRisk)
            : checks.Fail(field, "is required: the share of the new trial's control patients who will have the event");
    }

    private static bool CheckContinuous(Trial.Types.Continuous continuous, bool isOneArm, Measure measure, Checks checks)
    {
        const string sd = "trial.continuous.sd", mean = "trial.continuous.control_mean";
        bool isSdGood = measure == Measure.StandardizedMeanDifference
            ? !continuous.HasSd || continuous.Sd == 1
                || checks.Fail(sd, $"is the unit of a standardized mean difference, so it is 1 and not {continuous.Sd}: leave it out")
            : (continuous.HasSd || checks.Fail(sd, "is required: the SD of one patient's outcome")) && checks.Positive(sd, continuous.Sd);
        if (isOneArm)
            return isSdGood & (!continuous.HasControlMean || RefuseForOneArm(mean, checks));
        return isSdGood & (continuous.HasControlMean
            ? checks.Finite(mean, continuous.ControlMean)
            : !measure.IsSingleArm() || checks.Fail(mean, "is required for a contrast: the true mean of the new trial's control patients"));
    }

    private static bool RefuseForOneArm(string field, Checks checks) =>
        checks.Fail(field, "does not apply to a trial of one arm: leave it out, or choose the contrast as the estimand");
}
