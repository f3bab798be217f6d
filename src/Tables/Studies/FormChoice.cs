using MetaBridge.Tables.Sheets;
using MetaBridge.V1;

namespace MetaBridge.Tables.Studies;

/// <summary>The measure of a table, and the forms that give it, in order of preference: raw data before estimates.</summary>
internal sealed class FormChoice
{
    /// <exception cref="InputException">No columns give a result, or the measure is unknown or does not fit them.</exception>
    public FormChoice(Layout layout, Measure asked)
    {
        var all = FormsIn(layout);
        if (all.Count == 0)
            throw NoForm(layout);
        var stated = asked != Measure.Unspecified ? asked : layout.StatedMeasure;
        Measure = stated != Measure.Unspecified ? stated : all[0].OwnMeasure;
        IsDefault = stated == Measure.Unspecified && all[0] is CountsForm;

        // Estimates count only as the measure that the file or the user says they are, never as the default for counts.
        var named = layout.StatedMeasure != Measure.Unspecified ? layout.StatedMeasure : asked;
        Forms = all.FindAll(form => form.Gives(Measure)
            && (form is not EstimateForm || form.OwnMeasure != Measure.Unspecified || named == Measure));
        Unused = all.FindAll(form => !Forms.Contains(form));
        if (Measure == Measure.Unspecified)
            throw new InputException(layout.Sheet.Name, "the measure is not known.", all[0].MeasureRemedy);
        if (Forms.Count == 0)
        {
            string cause = $"its columns do not give the {(Measure == Measure.Generic ? "generic " : "")}{Measure.FullName()}.";
            throw all[0] is EstimateForm && named != Measure
                ? new InputException(layout.Sheet.Name, $"{cause} The file says that it holds the {named.FullName()}.")
                : new InputException(layout.Sheet.Name, cause, all[0].MeasureRemedy);
        }
    }

    public Measure Measure { get; }

    /// <summary>Whether the measure is the odds ratio only because nothing names another.</summary>
    public bool IsDefault { get; }

    public List<StudyForm> Forms { get; }

    /// <summary>Forms that the table has, but not for this measure.</summary>
    public List<StudyForm> Unused { get; }

    /// <summary>The first form that a row fills in; failing that, the one that it comes closest to.</summary>
    public StudyForm For(Row row) => Forms.Count == 1 ? Forms[0]
        : Forms.Find(form => form.IsFilledIn(row)) ?? Forms.MaxBy(form => form.Columns.Count(column => !row[column.Index].IsMissing))!;

    private static List<StudyForm> FormsIn(Layout layout)
    {
        var forms = new List<StudyForm>();
        foreach (var form in new StudyForm?[] { CountsForm.In(layout), RatesForm.In(layout.Header), MeansForm.In(layout.Header) })
        {
            if (form is not null)
                forms.Add(form);
        }

        forms.AddRange(EstimateForm.In(layout.Header));
        if (forms.Count < 2)
            return forms;

        // Columns that are empty throughout, as in a template, give way; those that the user named come first.
        return [.. forms.OrderBy(form => !layout.Rows.Exists(form.IsFilledIn))
            .ThenBy(form => !form.Columns.Exists(column => column.Meaning.Rank == Header.Chosen))];
    }

    private static InputException NoForm(Layout layout)
    {
        var header = layout.Header;
        string Lacking(params string[] roles) => string.Join(", ", roles.Where(role => header[ColumnNames.Lookup(role)!.Role] is null));
        bool Has(params Role[] roles) => roles.Any(role => header[role] is not null);

        string cause = Has(Role.TreatmentMean, Role.ControlMean)
            ? "no column is found for "
                + $"{Lacking("treatment_mean", "treatment_sd", "treatment_total", "control_mean", "control_sd", "control_total")}."
            : Has(Role.TreatmentTime, Role.ControlTime)
            ? $"no column is found for {Lacking("treatment_events", "treatment_time", "control_events", "control_time")}."
            : Has(Role.Ratio) && Has(Role.StandardError, Role.Variance)
            ? "a ratio's standard error may be its own or its logarithm's. Give lower and upper, or give it the role se_log_or (or _rr, "
                + "_hr, _irr)."
            : Has(Role.Estimate) && Has(Role.LogStandardError)
            ? "the estimates may be ratios or their logarithms. Give them the role ratio or log_ratio."
            : Has(Role.Estimate, Role.LinearEstimate, Role.Ratio)
            ? "the estimates need a column for standard_error, or variance, or lower and upper."
            : Has(Role.TreatmentEvents, Role.ControlEvents, Role.TreatmentTotal, Role.ControlTotal)
            ? $"no column is found for {Lacking("treatment_events", "treatment_total", "control_events", "control_total")}."
            : "no columns of counts, means, rates or estimates are found.";
        return new InputException([layout.Sheet.ProblemIn(header.Row, $"{cause} The columns are {header.Names()}. "
            + $"The roles are {ColumnNames.Roles}.", new Remedy(TableSetting.Column, "Name a column") { Pattern = "role=header" })]);
    }
}
