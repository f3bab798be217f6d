using MetaBridge.V1;

namespace MetaBridge.Tables.Studies;

/// <summary>Each arm's mean, SD and size.</summary>
internal sealed class MeansForm(List<Column> columns) : StudyForm(columns)
{
    public override Remedy MeasureRemedy => new(TableSetting.Measure, "Read its means", "md", "smd");

    public static MeansForm? In(Header header) =>
        ColumnsOf(header, Role.TreatmentMean, Role.TreatmentSd, Role.TreatmentTotal, Role.ControlMean, Role.ControlSd, Role.ControlTotal)
            is { } columns ? new(columns) : null;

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
