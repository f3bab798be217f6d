using MetaBridge.Tables.Sheets;
using MetaBridge.V1;

namespace MetaBridge.Tables.Studies;

/// <summary>RevMan Web's "data rows". They name neither the kind of data nor the measure, so the fields in use must tell.</summary>
internal sealed class RevManWeb(Sheet sheet, Header header, TableOptions options, IReadingLog log)
    : CochraneExport(sheet, header, options, log)
{
    public override Layout Read()
    {
        if (IndexOf("Study") < 0)
            throw new InputException(Sheet.Name,
                "this RevMan export holds pooled results and no studies. Use the file that ends in data-rows.csv.");
        var rows = ChooseAnalysis("Analysis group", "Analysis number", "Analysis name");
        Use(Role.Study, "Study");
        if (rows.Exists(row => !CellOf(row, "Subgroup").IsEmpty))
        {
            Use(Role.Population, "Subgroup");

            // A study that is split among the subgroups appears once more, whole, for the overall result.
            foreach (var row in rows.Where(IsOverallOnly))
                Log.Warn(Sheet.ProblemIn(row,
                    $"{Words.Quote(CellOf(row, "Study").Text)} belongs to no subgroup (OVERALL_ONLY), and is left out."));
            rows.RemoveAll(IsOverallOnly);
        }

        UseData(rows);
        return new Layout(Sheet, Used, rows);
    }

    private bool IsOverallOnly(Row row) => Words.Letters(CellOf(row, "Applicability").Text) == "overallonly";

    private bool HasCases(Row row) => IsFilled(row, "Experimental cases") || IsFilled(row, "Control cases");

    private bool HasSds(Row row) => IsFilled(row, "Experimental SD") || IsFilled(row, "Control SD");

    /// <summary>"GIV SE" and "Variance" alone prove nothing: exports of counts may fill them as well.</summary>
    private void UseData(List<Row> rows)
    {
        if (rows.Exists(row => IsFilled(row, "O-E")) && (Options.Measure == Measure.HazardRatio || !rows.Exists(HasCases)))
        {
            Use(Role.ObservedMinusExpected, "O-E");
            Use(Role.Variance, "Variance");
        }
        else if (rows.Exists(row => IsFilled(row, "GIV Mean") && !HasCases(row) && !HasSds(row)))
        {
            // A ratio may have been entered as it is or as its logarithm.
            bool unlogged = ShowsRatios(rows, "Mean", Options.Measure) == true
                && Values(rows, "GIV Mean", "Mean").Sum(v => Math.Abs(v[1] - v[0]) - Math.Abs(v[1] - Math.Exp(v[0]))) < 0;
            Use(unlogged ? Role.Ratio : Role.LinearEstimate, "GIV Mean");
            Use(unlogged ? Role.LogStandardError : Role.StandardError, "GIV SE");
        }
        else
        {
            bool means = rows.Exists(HasSds);
            if (means && rows.Exists(HasCases))
                throw new InputException(Sheet.Name, "this analysis has both cases and SDs. Clear the ones that it does not use.");
            UseArm("Experimental", 0, means);
            UseArm("Control", 1, means);
        }
    }

    private void UseArm(string name, int arm, bool means)
    {
        Use(Role.TreatmentTotal + arm, $"{name} N");
        Use((means ? Role.TreatmentMean : Role.TreatmentEvents) + arm, means ? $"{name} mean" : $"{name} cases");
        if (means)
            Use(Role.TreatmentSd + arm, $"{name} SD");
    }
}
