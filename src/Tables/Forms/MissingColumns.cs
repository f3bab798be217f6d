using MetaBridge.V1;

namespace MetaBridge.Tables.Forms;

/// <summary>Says why no columns give a result.</summary>
internal static class MissingColumns
{
    public static InputException Explain(Layout layout, Measure measure)
    {
        var header = layout.Header;
        if (header.Columns.Any(column => Words.Split(column.Name).Any(word => word is "median" or "medians" or "iqr" or "mdn"))
            && !header.Columns.Any(column => column.Role is Role.Mean or Role.Events || column.Meaning.IsEstimate))
        {
            return new([layout.Sheet.ProblemIn(header.Row,
                "the table holds medians, and a study needs a mean and an SD. Convert them first, as R's estmeansd or metafor do.")]);
        }

        // No choice of columns can tell apart two of one name.
        if (header.FindAll(column => column.Meaning.IsOfAnArm).GroupBy(column => header.Row[column.Index].Text)
            .FirstOrDefault(alike => alike.Count() > 1 && alike.Any(column => column.Meaning.Arm == Arm.None))?.First() is { } twice)
        {
            return new([layout.ProblemIn(twice, "this header stands twice, and nothing says which arm each is of. "
                + $"Rename them, as \"Treatment {twice.Name}\" and \"Control {twice.Name}\", and the other columns likewise.")]);
        }

        return new([layout.Sheet.ProblemIn(header.Row, $"{Cause(header, measure)} The columns are {header.Names()}. "
            + $"The roles are {ColumnNames.Roles}.", new Remedy(TableSetting.Column, "Name a column") { Pattern = "role=header" })]);
    }

    private static string Cause(Header header, Measure measure)
    {
        bool Has(params Role[] roles) => roles.Any(role => header[role] is not null);
        bool ArmHas(Role role) => (header[role, Arm.Treatment] ?? header[role, Arm.Control]) is not null;

        if (Has(Role.Ratio) && Has(Role.StandardError, Role.Variance) && !ArmHas(Role.Mean) && !ArmHas(Role.Time))
        {
            return "a ratio's standard error may be its own or its logarithm's. Give lower and upper, or give it the role se_log_or "
                + "(or _rr, _hr, _irr).";
        }

        if (Has(Role.Estimate) && Has(Role.LogStandardError))
            return "the estimates may be ratios or their logarithms. Give them the role ratio or log_ratio.";
        if (Has(Role.Estimate, Role.LinearEstimate, Role.Ratio) && !ArmHas(Role.Mean) && !ArmHas(Role.Time))
            return "the estimates need a column for standard_error, or variance, or lower and upper.";

        var form = measure.IsKnown() ? measure.Describe().RawForm
            : ArmHas(Role.Mean) ? Study.DataOneofCase.Means
            : ArmHas(Role.Time) ? Study.DataOneofCase.Rates
            : ArmHas(Role.Events) || ArmHas(Role.Total) ? Study.DataOneofCase.Counts
            : Study.DataOneofCase.None;
        string[] quantities = form switch
        {
            Study.DataOneofCase.Means or Study.DataOneofCase.Mean => ["mean", "sd", "total"],
            Study.DataOneofCase.Rates or Study.DataOneofCase.Rate => ["events", "time"],
            Study.DataOneofCase.Counts or Study.DataOneofCase.Proportion => ["events", "total"],
            _ => [],
        };
        if (quantities.Length == 0)
            return $"no columns of {(measure.IsKnown() ? "" : "counts, means, rates or ")}estimates are found.";
        bool Lacks(string role) => ColumnNames.Lookup(role) is { } meaning && header[meaning.Role, meaning.Arm] is null;
        if (!measure.IsSingleArm() && !quantities.Any(Lacks))
            return "each row holds one arm, so a comparison needs columns for study and arm.";
        string[] arms = measure.IsSingleArm() ? [""] : ["treatment_", "control_"];
        return $"no column is found for {string.Join(", ", arms.SelectMany(arm => quantities.Select(name => arm + name)).Where(Lacks))}.";
    }
}
