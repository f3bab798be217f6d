using MetaBridge.V1;

namespace MetaBridge.Tables.Forms;

/// <summary>The mean, the size, and the SD or the standard error, of one arm or of two.</summary>
internal sealed class MeansForm(List<Column> columns) : StudyForm(columns)
{
    private const int ColumnsOfAnArm = 3;

    public override Measure OwnMeasure => HasTwoArms ? Measure.Unspecified : Measure.Mean;

    protected override Study.DataOneofCase Data => HasTwoArms ? Study.DataOneofCase.Means : Study.DataOneofCase.Mean;

    public static IEnumerable<StudyForm> In(Header header, bool twoArms)
    {
        foreach (var spread in (Role[])[Role.Sd, Role.MeanError])
        {
            if (ColumnsOf(header, twoArms ? TwoArms : OneArm, Role.Mean, spread, Role.Total) is { } columns)
                yield return new MeansForm(columns);
        }
    }

    public override string Describe(Measure measure) => Columns[1].Role == Role.Sd ? "means" : "means with standard errors";

    public override Study Read(RowReader row, Measure measure)
    {
        var first = ReadArm(row, Columns[..ColumnsOfAnArm]);
        if (!HasTwoArms)
            return new Study { Mean = first };
        var (treatment, control) = row.InOrder(first, ReadArm(row, Columns[ColumnsOfAnArm..]));
        return new Study
        {
            Means = new Means
            {
                TreatmentMean = treatment.Mean_,
                TreatmentSd = treatment.Sd,
                TreatmentTotal = treatment.Total,
                ControlMean = control.Mean_,
                ControlSd = control.Sd,
                ControlTotal = control.Total,
            },
        };
    }

    private static Mean ReadArm(RowReader row, List<Column> columns)
    {
        var arm = new Mean { Mean_ = row.Number(columns[0]), Sd = row.Number(columns[1]), Total = row.Count(columns[2]) };
        if (columns[1].Role != Role.Sd && arm.Total > 0)
            arm.Sd *= Math.Sqrt(arm.Total);
        return arm;
    }
}
