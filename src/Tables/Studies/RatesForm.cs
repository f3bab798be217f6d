using MetaBridge.V1;

namespace MetaBridge.Tables.Studies;

/// <summary>Each arm's events and time at risk.</summary>
internal sealed class RatesForm(List<Column> columns) : StudyForm(columns)
{
    public override Measure OwnMeasure => Measure.RateRatio;

    public override Remedy MeasureRemedy => new(TableSetting.Measure, "Read its events over time", "irr");

    public static RatesForm? In(Header header) =>
        ColumnsOf(header, Role.TreatmentEvents, Role.TreatmentTime, Role.ControlEvents, Role.ControlTime)
            is { } columns ? new(columns) : null;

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
