using MetaBridge.Cli.Options;
using MetaBridge.V1;

namespace MetaBridge.Cli.Output;

/// <summary>Writes the cells of one job after another, in memory that does not grow with them.</summary>
internal abstract class CellWriter
{
    public static CellWriter For(OutputFormat format, JobKind kind, Utf8Output output) => (format, kind) switch
    {
        (OutputFormat.Json, _) => new CellJson(output),
        (OutputFormat.Csv, _) => new CellCsv(output),
        (_, JobKind.Sensitivity) => new SensitivityText(output),
        _ => new SimulationText(output),
    };

    public virtual void Begin(Job job)
    {
    }

    public void Write(CellBatch batch)
    {
        for (int i = 0; i < batch.SensitivityCells.Count; i++)
            Write(batch.SensitivityCells[i]);
        for (int i = 0; i < batch.SimulationCells.Count; i++)
            Write(batch.SimulationCells[i]);
    }

    /// <summary>Follows the job's last cell, also if the job stopped short.</summary>
    public virtual void End()
    {
    }

    protected virtual void Write(SensitivityCell cell)
    {
    }

    protected virtual void Write(SimulationCell cell)
    {
    }
}
