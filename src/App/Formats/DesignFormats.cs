using MetaBridge.V1;

namespace MetaBridge.App;

/// <summary>A design's cells as JSON, one a line.</summary>
internal sealed class DesignJson(Utf8Output output) : CellWriter
{
    public override void Write(CellBatch batch)
    {
        foreach (var cell in batch.DesignCells)
            output.Json(cell).Write("\n"u8);
    }
}

/// <summary>A design's cells as CSV. Each value of its ranges has its own columns, after the others.</summary>
internal sealed class DesignCsv(Utf8Output output) : CellWriter
{
    private const string Header = "grid,index,size,treatment_patients,control_patients,prior_m1,prior_m2,prior_m3,prior_m4,"
        + "type_one_error,power,meets_goal,boundary,assurance,greatest_type_one_error,plain_power,numerical_error";

    private string? header;
    private int grid;

    public override void Begin(Job job)
    {
        var design = job.Design;
        string own = Header + Columns("success_at", design.Effects) + Columns("type_one_error_at", design.Controls)
            + Columns("power_at", design.Controls);
        if (own != header)
            output.WriteLine(header = own);
        grid++;

        static string Columns(string name, V1.Range? range) =>
            string.Concat(Enumerable.Range(0, range?.Count ?? 0).Select(i => $",{name}_{range!.At(i)}"));
    }

    public override void Write(CellBatch batch)
    {
        foreach (var cell in batch.DesignCells)
        {
            var weights = cell.ModelWeights;
            output.Write(grid).Field(cell.Index).Field(cell.Size).Field(cell.TreatmentPatients).Field(cell.ControlPatients)
                .Field(weights.CompletePooling).Field(weights.EffectPooling).Field(weights.HeterogeneityPooling).Field(weights.Standalone)
                .Field(cell.TypeOneError).Field(cell.Power).Field(cell.MeetsGoal ? "TRUE"u8 : "FALSE"u8)
                .Field(cell.HasBoundary ? cell.Boundary : (double?)null).Field(cell.HasAssurance ? cell.Assurance : (double?)null)
                .Field(cell.GreatestTypeOneError).Field(cell.PlainPower).Field(cell.NumericalError);
            foreach (double value in cell.SuccessProbabilities.Concat(cell.TypeOneErrors).Concat(cell.Powers))
                output.Field(value);
            output.Write("\n"u8);
        }
    }
}
