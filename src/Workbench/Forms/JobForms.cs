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

    /// <summary>The sizes are always given: a search for them would compute on the gateway, outside every queue.</summary>
    public static JobRequests Design(Submission submission)
    {
        var fields = submission.Fields;
        var table = submission.Table();
        var settings = submission.Settings();
        var own = settings.Weights is [var chosen] ? chosen : submission.OwnWeights();
        ModelWeights[] compared = fields.Text(Controls.AllWeights) is null ? [new() { Standalone = 1 }, own] : [];
        var choices = fields.Checked(new DesignChoices
        {
            Settings = settings with { Weights = [.. compared.Distinct()], Trial = null },
            Sizes = fields.Value(nameof(Setting.Sizes), DesignGrids.ParseSizes) ?? DesignGrids.ParseSizes(Controls.UsualSizes),
            Effect = fields.Effect(nameof(Setting.EffectRatio), nameof(Setting.Effect)),
            Power = fields.Number(nameof(Setting.Power)),
            TypeOneError = fields.Number(nameof(Setting.TypeOneError)),
            ControlRisk = fields.Number(nameof(Setting.ControlRisk)),
            Sd = fields.Number(nameof(Setting.Sd)),
            ControlMean = fields.Number(nameof(Setting.ControlMean)),
            AllocationRatio = fields.Number(nameof(Setting.AllocationRatio)),
            ForReport = true,
        });
        return choices.Read(submission.File, table, submission.Reading);
    }

    /// <summary>A JSON request for a job, as it stands. The page's settings belong to an analysis, and do not apply.</summary>
    public static JobRequests AsInFile(Submission submission) => submission.File.KindOfJob() switch
    {
        JobKind.Sensitivity => new SensitivityChoices().Read(submission.File, new(), submission.Reading),
        JobKind.Simulation => new SimulationChoices().Read(submission.File, submission.Reading),
        JobKind.Design when JsonRequest.Whole(submission.File).Parse<DesignRequest>().Sizes.Count == 0 =>
            throw new InputException(submission.Name, "give the sizes to try. metabridge design can search for them."),
        JobKind.Design => new DesignChoices { ForReport = true }.Read(submission.File, new(), submission.Reading),
        _ => throw new InputException(submission.Name, "it is not a JSON request for a job."),
    };
}
