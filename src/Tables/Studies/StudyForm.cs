using MetaBridge.Tables.Sheets;
using MetaBridge.V1;

namespace MetaBridge.Tables.Studies;

/// <summary>One way in which a table's columns give a study's result.</summary>
internal abstract class StudyForm
{
    /// <summary>The columns, in the order in which they are named to the user.</summary>
    public List<Column> Columns { get; } = [];

    /// <summary>What the columns are taken for, such as "counts".</summary>
    public abstract string Describe(Measure measure);

    public abstract bool Gives(Measure measure);

    /// <summary>The measure that the columns themselves imply.</summary>
    public virtual Measure OwnMeasure => Measure.Unspecified;

    /// <summary>The advice for a user who has named no measure, or one that does not fit.</summary>
    public abstract string MeasureAdvice { get; }

    public virtual bool IsFilledIn(Row row) => Columns.TrueForAll(column => !row[column.Index].IsMissing);

    public abstract Study Read(RowReader row, Measure measure);

    /// <summary>The column behind a field of the study's message, such as control_total.</summary>
    public virtual Column? ColumnOf(string field) => Columns.Find(column => column.Meaning.Role == ColumnNames.Lookup(field)?.Role);

    /// <summary>Takes the columns with these roles; false if one is lacking.</summary>
    protected bool Take(Header header, params Role[] roles)
    {
        foreach (var role in roles)
        {
            if (header[role] is not { } column)
                return false;
            Columns.Add(column);
        }

        return true;
    }
}

/// <summary>Events with totals, with non-events, or typed as 7/23.</summary>
internal sealed class CountsForm : StudyForm
{
    private sealed record Arm(Column Events, Column? Total, Column? Nonevents);

    private readonly Arm treatment;
    private readonly Arm control;

    private CountsForm(Arm treatment, Arm control)
    {
        (this.treatment, this.control) = (treatment, control);
        foreach (var column in new[] { treatment.Events, treatment.Nonevents, treatment.Total, control.Events, control.Nonevents, control.Total })
        {
            if (column is not null)
                Columns.Add(column);
        }
    }

    public override Measure OwnMeasure => Measure.OddsRatio;

    public override string MeasureAdvice => "Counts give --measure or, rr or rd.";

    public static CountsForm? In(Layout layout) => ArmIn(layout, 0) is { } treatment && ArmIn(layout, 1) is { } control ? new(treatment, control) : null;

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
        if (header[Role.TreatmentEvents + arm] is { } events && (total is not null || nonevents is not null || layout.HoldsFractions(events)))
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

/// <summary>Each arm's mean, SD and size.</summary>
internal sealed class MeansForm : StudyForm
{
    public override string MeasureAdvice => "Means give --measure md or smd.";

    public static MeansForm? In(Header header) => new MeansForm() is var form && form.Take(
        header, Role.TreatmentMean, Role.TreatmentSd, Role.TreatmentTotal, Role.ControlMean, Role.ControlSd, Role.ControlTotal) ? form : null;

    public override string Describe(Measure measure) => "means";

    public override bool Gives(Measure measure) => measure is Measure.MeanDifference or Measure.StandardizedMeanDifference;

    public override Study Read(RowReader row, Measure measure) => new()
    {
        Means = new Means
        {
            TreatmentMean = row.Number(Columns[0]),
            TreatmentSd = row.Number(Columns[1]),
            TreatmentTotal = row.Count(Columns[2]),
            ControlMean = row.Number(Columns[3]),
            ControlSd = row.Number(Columns[4]),
            ControlTotal = row.Count(Columns[5]),
        },
    };
}

/// <summary>Each arm's events and time at risk.</summary>
internal sealed class RatesForm : StudyForm
{
    public override Measure OwnMeasure => Measure.RateRatio;

    public override string MeasureAdvice => "Events over time give --measure irr.";

    public static RatesForm? In(Header header) =>
        new RatesForm() is var form && form.Take(header, Role.TreatmentEvents, Role.TreatmentTime, Role.ControlEvents, Role.ControlTime) ? form : null;

    public override string Describe(Measure measure) => "events over time";

    public override bool Gives(Measure measure) => measure == Measure.RateRatio;

    public override Study Read(RowReader row, Measure measure) => new()
    {
        Rates = new Rates
        {
            TreatmentEvents = row.Count(Columns[0]),
            TreatmentTime = row.Number(Columns[1]),
            ControlEvents = row.Count(Columns[2]),
            ControlTime = row.Number(Columns[3]),
        },
    };
}
