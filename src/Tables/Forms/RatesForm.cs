using MetaBridge.V1;

namespace MetaBridge.Tables.Forms;

/// <summary>The events and time at risk of one arm or of two.</summary>
internal sealed class RatesForm(List<Column> columns) : StudyForm(columns)
{
    public override Measure OwnMeasure => HasTwoArms ? Measure.RateRatio : Measure.Rate;

    public override bool AddsUp => true;

    protected override Study.DataOneofCase Data => HasTwoArms ? Study.DataOneofCase.Rates : Study.DataOneofCase.Rate;

    public static IEnumerable<StudyForm> In(Header header, bool twoArms) =>
        ColumnsOf(header, twoArms ? TwoArms : OneArm, Role.Events, Role.Time) is { } columns ? [new RatesForm(columns)] : [];

    public override string Describe(Measure measure) => "events over time";

    public override Study Read(RowReader row, Measure measure)
    {
        Rate ArmAt(int first) => new() { Events = row.Count(Columns[first]), Time = row.Number(Columns[first + 1]) };

        if (!HasTwoArms)
            return new Study { Rate = ArmAt(0) };
        var (treatment, control) = row.InOrder(ArmAt(0), ArmAt(2));
        return new Study
        {
            Rates = new Rates
            {
                TreatmentEvents = treatment.Events,
                TreatmentTime = treatment.Time,
                ControlEvents = control.Events,
                ControlTime = control.Time,
            },
        };
    }
}
