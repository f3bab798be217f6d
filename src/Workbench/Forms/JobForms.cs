using MetaBridge.App;
using MetaBridge.Tables;
using MetaBridge.V1;

namespace MetaBridge.Workbench.Forms;

/// <summary>From the page's forms to jobs.</summary>
internal static class JobForms
{
    public static JobRequests Sensitivity(Submission submission)
    {
        var fields = submission.Fields;
        var table = submission.Table();
        var choices = fields.Checked(new SensitivityChoices
        {
            Settings = submission.Settings(),
            PoolingProbabilities = fields.Value(nameof(Setting.PoolingProbabilities), ShortForms.Range),
            EffectSds = fields.Value(nameof(Setting.EffectSds), ShortForms.Range),
            HeterogeneityScales = fields.Value(nameof(Setting.HeterogeneityScales), ShortForms.Range),
            LeaveOneOut = fields.Text(Controls.LeaveOneOut) is not null,
        });
        return choices.Read(submission.File, table, submission.Reading);
    }

    /// <summary>A JSON request for a job, as it stands. The page's settings belong to an analysis, and do not apply.</summary>
    public static JobRequests AsInFile(Submission submission) => submission.File.KindOfJob() switch
    {
        JobKind.Sensitivity => new SensitivityChoices().Read(submission.File, new(), submission.Reading),
        JobKind.Simulation => new SimulationChoices().Read(submission.File, submission.Reading),
        _ => throw new InputException(submission.Name, "it is not a JSON request for a job."),
    };
}
