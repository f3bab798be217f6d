using System.CommandLine;
using MetaBridge.App;
using MetaBridge.Cli.Options;
using MetaBridge.Tables;

namespace MetaBridge.Cli.Commands;

/// <summary><c>metabridge design</c>.</summary>
internal sealed class DesignCommand : GridCommand
{
    private const string RangeName = "FROM:TO:COUNT";

    private readonly Option<string> controlRisk, controlMean, sd, allocationRatio;
    private readonly Option<string> effect, effectRatio, effectNatural, power, typeOneError;
    private readonly Option<string> sizes, pooling, effects, controls;
    private readonly Option<bool> ignoreDrift;
    private readonly StudyOptions studyOptions;
    private readonly SettingOptions settingOptions;

    public DesignCommand(Terminal terminal)
        : base("design",
            "Find how small one new trial can be, with how much borrowing, and at what type I error.",
            "A table of studies, all source unless --target names earlier trials; or a JSON request for a design or an analysis.", terminal)
    {
        controlRisk = this.Value("--control-risk", "P", "A binary trial's true risk in the control arm.");
        sd = this.Value("--sd", "SD", "A continuous trial's SD of one patient's outcome.");
        controlMean = this.Value("--control-mean", "X", "The true mean in the control arm, where that arm borrows.");
        allocationRatio = this.Value("--allocation-ratio", "R", "Treated patients for each control. Default: 1.");
        effect = this.Value("--effect", "X", "The true effect at which power is wanted, on the log scale for ratios.");
        effectRatio = this.Value("--effect-ratio", "R", "The same as a ratio, such as 1.6.");
        effectNatural = this.Value("--effect-natural", "X", "The same as one arm's own proportion or mean.");
        power = this.Value("--power", "P", "The least power. Default: 0.8.");
        typeOneError = this.Value("--type-one-error", "P", "The greatest one-sided type I error.");
        sizes = this.Value("--sizes", $"N,N,...|{RangeName}", "Patients in all, or events. Default: a grid that brackets the answer.");
        pooling = this.Value("--pooling-probabilities", RangeName, "Prior probabilities of M1; M4 has the rest. Default: 0:1:11.");
        effects = this.Value("--effects", RangeName, "True effects at which to give the chance of success, on the log scale for ratios.");
        controls = this.Value("--controls", RangeName, "True control risks or means at which the goal must hold too.");
        ignoreDrift = this.Flag("--ignore-drift", "Report the error and the power at --controls, but do not hold them to the goal.");
        studyOptions = new StudyOptions(this);
        settingOptions = new SettingOptions(this, "Here they replace the axis of probabilities; repeat it for several.");
        DeclareRunOptions();
    }

    protected override Func<InputFile, JobRequests> ReadOptions(Given given)
    {
        given.RefuseTogether(effect, effectRatio);
        given.RefuseTogether(effect, effectNatural);
        given.RefuseTogether(effectRatio, effectNatural);
        var table = studyOptions.Read(given);
        var choices = new DesignChoices
        {
            Settings = settingOptions.Read(given),
            ControlRisk = given.Number(controlRisk),
            ControlMean = given.Number(controlMean),
            Sd = given.Number(sd),
            AllocationRatio = given.Number(allocationRatio),
            Effect = Typed(effect, ThresholdScale.Analysis) ?? Typed(effectRatio, ThresholdScale.Ratio)
                ?? Typed(effectNatural, ThresholdScale.Natural),
            Power = given.Number(power),
            TypeOneError = given.Number(typeOneError),
            Sizes = given.Value(sizes, DesignGrids.ParseSizes) ?? [],
            PoolingProbabilities = given.Value(pooling, ShortForms.Range),
            Effects = given.Value(effects, ShortForms.Range),
            Controls = given.Value(controls, ShortForms.Range),
            IgnoreDrift = given.Flag(ignoreDrift),
            ForReport = MayBeDrawn(given),
        };
        return file =>
        {
            studyOptions.WarnIfNoneApply(given, Terminal, file);
            return choices.Read(file, table, Terminal, Cancellation);
        };

        Threshold? Typed(Option<string> option, ThresholdScale scale) => given.Number(option) is { } value ? new(value, scale) : null;
    }
}
