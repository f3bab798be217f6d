using MetaBridge.V1;

namespace MetaBridge.Tables.Forms;

/// <summary>Events with totals, with non-events, or typed as 7/23, of one arm or of two.</summary>
internal sealed class CountsForm : StudyForm
{
    private sealed record Counted(Column Events, Column? Total, Column? Nonevents)
    {
        public IEnumerable<Column> Columns => new[] { Events, Nonevents, Total }.OfType<Column>();
    }

    private readonly List<Counted> arms;

    private CountsForm(List<Counted> arms)
        : base([.. arms.SelectMany(arm => arm.Columns)]) => this.arms = arms;

    public override Measure OwnMeasure => HasTwoArms ? Measure.OddsRatio : Measure.Proportion;

    public override bool AddsUp => true;

    protected override Study.DataOneofCase Data => HasTwoArms ? Study.DataOneofCase.Counts : Study.DataOneofCase.Proportion;

    public static IEnumerable<StudyForm> In(Layout layout, bool twoArms)
    {
        var wanted = twoArms ? TwoArms : OneArm;
        var arms = wanted.Select(arm => ArmIn(layout, arm)).OfType<Counted>().ToList();
        return arms.Count == wanted.Length ? [new CountsForm(arms)] : [];
    }

    public override string Describe(Measure measure) => "counts";

    public override bool IsFilledIn(Row row) => arms.TrueForAll(arm => !row[arm.Events.Index].IsMissing);

    public override Study Read(RowReader row, Measure measure)
    {
        var first = Read(row, arms[0]);
        if (!HasTwoArms)
            return new Study { Proportion = first };
        var (treatment, control) = row.InOrder(first, Read(row, arms[1]));
        return new Study
        {
            Counts = new Counts
            {
                TreatmentEvents = treatment.Events,
                TreatmentTotal = treatment.Total,
                ControlEvents = control.Events,
                ControlTotal = control.Total,
            },
        };
    }

    private static Counted? ArmIn(Layout layout, Arm arm)
    {
        var total = layout.Header[Role.Total, arm];
        var nonevents = layout.Header[Role.Nonevents, arm];
        if (layout.Header[Role.Events, arm] is { } events && (total is not null || nonevents is not null || layout.HoldsFractions(events)))
            return new Counted(events, total, nonevents);
        return layout.Header[Role.Fraction, arm] is { } both && layout.HoldsFractions(both) ? new Counted(both, total, null) : null;
    }

    /// <summary>A total that is given in more than one way must be the same in each.</summary>
    private static Proportion Read(RowReader row, Counted arm)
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
        return new Proportion { Events = events, Total = total ?? 0 };

        void Agree(Column column, int value)
        {
            if (total is not null && total != value && !row.Failed)
                row.Refuse(column, $"this makes the total {value}, but the row also gives it as {total}. Correct one of them.");
            total = value;
        }
    }
}
