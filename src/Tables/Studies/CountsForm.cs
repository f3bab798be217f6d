using MetaBridge.Tables.Sheets;
using MetaBridge.V1;

namespace MetaBridge.Tables.Studies;

/// <summary>Events with totals, with non-events, or typed as 7/23.</summary>
internal sealed class CountsForm : StudyForm
{
    private sealed record Arm(Column Events, Column? Total, Column? Nonevents)
    {
        public IEnumerable<Column> Columns => new[] { Events, Nonevents, Total }.OfType<Column>();
    }

    private readonly Arm treatment;
    private readonly Arm control;

    private CountsForm(Arm treatment, Arm control)
        : base([.. treatment.Columns, .. control.Columns]) => (this.treatment, this.control) = (treatment, control);

    public override Measure OwnMeasure => Measure.OddsRatio;

    public override Remedy MeasureRemedy => new(TableSetting.Measure, "Read its counts", "or", "rr", "rd");

    public static CountsForm? In(Layout layout) =>
        ArmIn(layout, 0) is { } treatment && ArmIn(layout, 1) is { } control ? new(treatment, control) : null;

    public override string Describe(Measure measure) => "counts";

    public override bool Gives(Measure measure) => measure is Measure.OddsRatio or Measure.RiskRatio or Measure.RiskDifference;

    public override bool IsFilledIn(Row row) => !row[treatment.Events.Index].IsMissing && !row[control.Events.Index].IsMissing;

    public override Study Read(RowReader row, Measure measure)
    {
        var counts = new Counts();
        (counts.TreatmentEvents, counts.TreatmentTotal) = Read(row, treatment);
        (counts.ControlEvents, counts.ControlTotal) = Read(row, control);
        return new Study { Counts = counts };
    }

    public override Column? ColumnOf(string field) => field switch
    {
        "treatment_events" => treatment.Events,
        "treatment_total" => treatment.Total ?? treatment.Nonevents ?? treatment.Events,
        "control_events" => control.Events,
        "control_total" => control.Total ?? control.Nonevents ?? control.Events,
        _ => null,
    };

    private static Arm? ArmIn(Layout layout, int arm)
    {
        var header = layout.Header;
        var (total, nonevents) = (header[Role.TreatmentTotal + arm], header[Role.TreatmentNonevents + arm]);
        if (header[Role.TreatmentEvents + arm] is { } events
            && (total is not null || nonevents is not null || layout.HoldsFractions(events)))
            return new Arm(events, total, nonevents);

        // A column named "treatment" may as well hold the names of drugs.
        return header[Role.Treatment + arm] is { } both && layout.HoldsFractions(both) ? new Arm(both, total, null) : null;
    }

    /// <summary>A total that is given in more than one way must be the same in each.</summary>
    private static (int Events, int Total) Read(RowReader row, Arm arm)
    {
        var (events, total) = row.Fraction(arm.Events);
        if (arm.Nonevents is { } nonevents && !row.IsMissing(nonevents))
            Agree(nonevents, (int)Math.Min(int.MaxValue, (long)events + row.Count(nonevents)));
        if (arm.Total is { } totals && !row.IsMissing(totals))
            Agree(totals, row.Count(totals));
        if (total is null && (arm.Total ?? arm.Nonevents) is { } missing)
            row.Count(missing);
        else if (total is null && !row.Failed)
            row.Refuse(arm.Events, "the total is missing. Write events and total, as in 7/23.");
        return (events, total ?? 0);

        void Agree(Column column, int value)
        {
            if (total is not null && total != value && !row.Failed)
                row.Refuse(column, $"this makes the total {value}, but the row also gives it as {total}. Correct one of them.");
            total = value;
        }
    }
}
