using Google.Protobuf.Collections;
using MetaBridge.Engine;
using MetaBridge.V1;
using Estimate = MetaBridge.Engine.Estimate;

namespace MetaBridge.Workloads;

/// <summary>One population's studies, checked and turned into estimates on the analysis scale.</summary>
internal sealed class StudySet
{
    public const int LongestLabel = 500;

    // An interval is far from symmetric if its two arms differ by this share of its width, which is a ratio of 1.35.
    private const double Asymmetry = 0.15;

    private readonly Measure measure;
    private readonly bool dropDoubleZero;
    private readonly Checks checks;
    private readonly string field;

    public StudySet(RepeatedField<Study> studies, Measure measure, bool dropDoubleZero, string field, Checks checks)
    {
        (this.measure, this.dropDoubleZero, this.field, this.checks) = (measure, dropDoubleZero, field, checks);
        (Results, Estimates, Positions) = (new StudyResult[studies.Count], new Estimate[studies.Count], new int[studies.Count]);
        int count = 0, dropped = 0;
        for (int i = 0; i < studies.Count; i++)
        {
            var result = Results[i] = new() { Label = studies[i].Label };
            if (Read(studies[i], i) is { } estimate)
            {
                (result.Value, result.StandardError) = estimate;
                (Estimates[count], Positions[count]) = (estimate, i);
                Patients += PatientsIn(studies[i]);
                count++;
            }
            dropped += result.Dropped ? 1 : 0;
        }
        (Estimates, Positions) = (Estimates[..count], Positions[..count]);
        if (studies.Count == dropped)
            checks.Fail(field, dropped == 0 ? "needs at least one study" : "has only studies with no events, and drop_double_zero is set");
    }

    /// <summary>Every study of the request, dropped ones too.</summary>
    public StudyResult[] Results { get; }

    /// <summary>The studies that are analysed.</summary>
    public Estimate[] Estimates { get; }

    /// <summary>Each analysed study's position in the request.</summary>
    public int[] Positions { get; }

    /// <summary>The patients in the analysed studies, if each gives its size.</summary>
    public double? Patients { get; } = 0;

    public static bool AreAllCounts(RepeatedField<Study> studies)
    {
        for (int i = 0; i < studies.Count; i++)
        {
            if (studies[i].DataCase is not (Study.DataOneofCase.Counts or Study.DataOneofCase.None))
                return false;
        }
        return true;
    }

    /// <summary>A study's label, or its field if it has none.</summary>
    public string Name(int position) => Results[position].Label is { Length: > 0 } label ? label : $"{field}[{position}]";

    private static double? PatientsIn(Study study) => study.DataCase switch
    {
        Study.DataOneofCase.Counts => (double)study.Counts.TreatmentTotal + study.Counts.ControlTotal,
        Study.DataOneofCase.Means => (double)study.Means.TreatmentTotal + study.Means.ControlTotal,
        _ => null,
    };

    private Estimate? Read(Study study, int position)
    {
        string at = $"{field}[{position}]";
        checks.Subject = checks.Text($"{at}.label", study.Label, LongestLabel) ? study.Label : "";
        var estimate = study.DataCase switch
        {
            Study.DataOneofCase.Counts => FromCounts(study.Counts, at + ".counts", position),
            Study.DataOneofCase.Means => FromMeans(study.Means, at + ".means"),
            Study.DataOneofCase.Rates => FromRates(study.Rates, at + ".rates", position),
            Study.DataOneofCase.Estimate => FromEstimate(study.Estimate, at + ".estimate"),
            Study.DataOneofCase.Reported => FromReported(study.Reported, at + ".reported", position),
            _ => Refuse(at, "needs one of counts, means, rates, estimate or reported"),
        };
        if (estimate is var (value, error) && !(Math.Abs(value) <= Require.Largest && error is >= Require.Smallest and <= Require.Largest))
            estimate = Refuse(at, $"gives the estimate {value} with standard error {error}, which is outside the range 1e-50 to 1e50");
        checks.Subject = "";
        return estimate;
    }

    private Estimate? FromCounts(Counts counts, string at, int position)
    {
        if (!(CheckArm($"{at}.treatment", counts.HasTreatmentEvents, counts.TreatmentEvents, counts.TreatmentTotal)
            & CheckArm($"{at}.control", counts.HasControlEvents, counts.ControlEvents, counts.ControlTotal)
            & Gives(at, measure.FromCounts() is not null)))
            return null;
        var table = new TwoByTwo(counts.TreatmentEvents, counts.TreatmentTotal, counts.ControlEvents, counts.ControlTotal);
        return IsKept(position, table.HasNoEvents, table.HasZeroCell, "each of its four cells")
            ? table.Estimate(measure.FromCounts()!.Value)
            : null;
    }

    private bool CheckArm(string arm, bool hasEvents, int events, int total) =>
        (total > 0 || checks.Fail($"{arm}_total", $"must be at least 1, but is {total}: an empty arm gives no estimate"))
        & CheckEvents(arm, hasEvents, events)
        && (events <= total || checks.Fail($"{arm}_events", $"{events} events are more than the arm's total of {total}"));

    private bool CheckEvents(string arm, bool hasEvents, int events) =>
        checks.Given($"{arm}_events", hasEvents) && checks.AtLeast($"{arm}_events", events, 0);

    private Estimate? FromMeans(Means means, string at)
    {
        var treatment = new Arm(means.TreatmentMean, means.TreatmentSd, means.TreatmentTotal);
        var control = new Arm(means.ControlMean, means.ControlSd, means.ControlTotal);
        if (!(Check($"{at}.treatment", means.HasTreatmentMean, treatment) & Check($"{at}.control", means.HasControlMean, control)
            & Gives(at, measure is Measure.MeanDifference or Measure.StandardizedMeanDifference)))
            return null;
        return measure == Measure.MeanDifference ? EffectSizes.MeanDifference(treatment, control) : EffectSizes.HedgesG(treatment, control);

        bool Check(string name, bool hasMean, Arm arm) => (checks.Given($"{name}_mean", hasMean) && checks.Finite($"{name}_mean", arm.Mean))
            & checks.Positive($"{name}_sd", arm.Sd) & checks.AtLeast($"{name}_total", arm.Patients, 2);
    }

    private Estimate? FromRates(Rates rates, string at, int position)
    {
        var (treatment, control) = (rates.TreatmentEvents, rates.ControlEvents);
        if (!(CheckEvents($"{at}.treatment", rates.HasTreatmentEvents, treatment)
            & checks.Positive($"{at}.treatment_time", rates.TreatmentTime)
            & CheckEvents($"{at}.control", rates.HasControlEvents, control) & checks.Positive($"{at}.control_time", rates.ControlTime)
            & Gives(at, measure == Measure.RateRatio)))
            return null;
        return IsKept(position, treatment == 0 && control == 0, treatment == 0 || control == 0, "the events of both arms")
            ? EffectSizes.LogRateRatio(treatment, rates.TreatmentTime, control, rates.ControlTime)
            : null;
    }

    private Estimate? FromEstimate(V1.Estimate estimate, string at) =>
        (checks.Given($"{at}.value", estimate.HasValue) && checks.Finite($"{at}.value", estimate.Value))
            & checks.Positive($"{at}.standard_error", estimate.StandardError)
            ? new(estimate.Value, estimate.StandardError)
            : null;

    private Estimate? FromReported(Reported reported, string at, int position)
    {
        double level = reported.HasLevel ? reported.Level : 0.95;
        if (!(Check("value", reported.HasValue, reported.Value) & Check("lower", reported.HasLower, reported.Lower)
            & Check("upper", reported.HasUpper, reported.Upper) & checks.Probability($"{at}.level", level)))
            return null;
        if (reported.Upper <= reported.Lower)
            return Refuse($"{at}.upper", $"must be above the lower end, {reported.Lower}, but is {reported.Upper}");
        if (reported.Value < reported.Lower || reported.Value > reported.Upper)
            return Refuse($"{at}.value", $"{reported.Value} lies outside its own interval, {reported.Lower} to {reported.Upper}");

        double value = Scaled(reported.Value), lower = Scaled(reported.Lower), upper = Scaled(reported.Upper);
        if (Math.Abs(upper - value - (value - lower)) > Asymmetry * (upper - lower))
        {
            checks.Warn(WarningCode.AsymmetricInterval,
                $"{Name(position)}: the interval {reported.Lower} to {reported.Upper} is far from symmetric about {reported.Value}" +
                $"{(measure.IsRatio() ? " on the log scale" : "")}, so the standard error taken from its width is doubtful. " +
                "Check the numbers and the measure.");
        }
        return EffectSizes.FromInterval(value, lower, upper, level);

        double Scaled(double number) => measure.IsRatio() ? Math.Log(number) : number;

        bool Check(string name, bool present, double number) =>
            checks.Given($"{at}.{name}", present) && checks.Finite($"{at}.{name}", number)
            && (!measure.IsRatio() || number > 0 || checks.Fail($"{at}.{name}", $"is a ratio, so it must be above 0, but is {number}"));
    }

    /// <summary>If the measure is unknown, that has its own error.</summary>
    private bool Gives(string at, bool possible) =>
        possible || (measure != Measure.Unspecified
            && checks.Fail(at, $"cannot give {measure.Name()}: choose another measure, or give the estimate"));

    /// <summary>Applies the rules for zeros, and says so.</summary>
    private bool IsKept(int position, bool hasNoEvents, bool hasZero, string addedTo)
    {
        var result = Results[position];
        result.Dropped = hasNoEvents && dropDoubleZero;
        result.Corrected = hasZero && !result.Dropped;
        if (result.Dropped)
            checks.Warn(WarningCode.StudyDropped, $"{Name(position)} has no events in either arm, and was left out.");
        else if (result.Corrected)
            checks.Warn(WarningCode.ZeroCellCorrected,
                $"{Name(position)} has {(hasNoEvents ? "no events in either arm" : "a zero cell")}, so 0.5 was added to {addedTo}.");
        return !result.Dropped;
    }

    private Estimate? Refuse(string at, string description)
    {
        checks.Fail(at, description);
        return null;
    }
}
