using MetaBridge.App;
using MetaBridge.Tables;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Workbench.Forms;

/// <summary>Every field of the page, with its line of help.</summary>
internal static class Controls
{
    /// <summary>The slider's value, once it has been moved.</summary>
    public const string Pooling = "Pooling";

    public const string UsualSizes = "20:400:20";

    public const string LeaveOneOut = "LeaveOneOut";

    public const string AllWeights = "AllWeights";

    public static Control Target { get; } =
        new(nameof(TableSetting.Target), "Target population", "The patients whom the answer is for. The others are borrowed from.");

    public static IReadOnlyList<Control> Question { get; } =
    [
        Control.Menu(nameof(Setting.Measure), "Measure", "What the studies estimate. Counts give an odds ratio unless you choose.",
            Measures.All.Select(measure => (measure.Spellings[0], Prose.Capitalised(measure.FullName))).Prepend(("", "Default"))),
        Control.Menu(nameof(Setting.Estimand), "Estimand", "The mean over all such trials, or the last target trial’s own effect.",
            ("", "Default"), (nameof(Estimand.PopulationMean), "Population mean"),
            (nameof(Estimand.Trial), "One trial’s effect"), (nameof(Estimand.Contrast), "Treated arm against controls")),
        Control.Menu(nameof(Setting.Likelihood), "Likelihood", "Exact uses the counts themselves, which matters when events are few.",
            ("", "Default"), (nameof(Likelihood.Normal), "Normal approximation"), (nameof(Likelihood.Exact), "Exact")),
        Control.Menu(nameof(Setting.Benefit), "Success", "Adds a rule: success is enough probability of a benefit.",
            ("", "Default"), (nameof(Direction.Above), "Higher is better"), (nameof(Direction.Below), "Lower is better")),
    ];

    public static IReadOnlyList<Control> Priors { get; } =
    [
        new(nameof(Setting.HeterogeneityPrior), "Heterogeneity prior", "How much true effects may differ between studies, τ.",
            "half-normal:0.5 for ratios")
        {
            Options = [("half-normal:0.25", "Little"), ("half-normal:0.5", "Moderate"), ("half-normal:1", "Much"), ("fixed:0", "None")],
        },
        new(nameof(Setting.EffectPrior), "Vague effect prior", "Mean and SD, of the log for ratios. A wider one favours pooling.",
            "normal:0,2 for ratios")
        {
            Options = [("normal:0,1", "Narrow"), ("normal:0,2", "Usual"), ("normal:0,4", "Wide")],
        },
        new(nameof(Setting.Weights), "Model weights",
            "Odds that all is shared (M1), the effect alone, τ alone, or nothing (M4). The slider moves the first.", "1,0,0,1")
        {
            Options = [("1,0,0,1", "All or nothing"), ("2,0,1,1", "Also τ alone"), ("1,1,1,1", "All four models")],
        },
    ];

    public static IReadOnlyList<Control> Decision { get; } =
    [
        new(nameof(Setting.Trial), "Trial", "The label of the target study whose own effect is wanted.", "the last"),
        new(nameof(Setting.Level), "Interval level", "The probability inside each credible interval.", "0.95"),
        new(nameof(Setting.SuccessProbability), "Probability for success", "How sure of the benefit the rule must be.", "0.975"),
        new(nameof(Setting.SuccessRatio), "Ratio to beat", "For ratios: the least benefit that counts.", "1"),
        new(nameof(Setting.SuccessThreshold), "Effect to beat", "For other measures, on the scale of the analysis.", "0"),
    ];

    public static IReadOnlyList<Control> Reading { get; } =
    [
        new(nameof(TableSetting.Sheet), "Sheet", "A workbook’s sheet, by name or position."),
        new(nameof(TableSetting.Analysis), "Review analysis", "The analysis to take from a Cochrane export, such as 1.7."),
        Control.Lines(nameof(TableSetting.Source), "Source populations", "One on each line. Other populations are left out.", "all others"),
        Control.Lines(nameof(TableSetting.Column), "Columns", "What a header means, one on each line, as in control_total=N0."),
        Control.Lines(nameof(TableSetting.Where), "Rows to keep", "One condition on each line, as in outcome=pain or year!=1997."),
        Control.Lines(nameof(TableSetting.ControlArm), "Control arm", "What the table calls it, one name on each line."),
        Control.Menu(nameof(TableSetting.DecimalMark), "Decimal mark", "For a table in which 1,234 could be either number.",
            ("", "Default"), ("point", "Point"), ("comma", "Comma")),
        new(nameof(TableSetting.Encoding), "Encoding", "For a text file whose names look wrong, as in windows-1251."),
    ];

    public static IReadOnlyList<Control> Sensitivity { get; } =
    [
        new(nameof(Setting.PoolingProbabilities), "Values of p(M1)", "From, to and how many, as in 0:1:101."),
        new(nameof(Setting.EffectSds), "Vague SDs", "As in 0.5:8:20:log."),
        new(nameof(Setting.HeterogeneityScales), "Heterogeneity scales", "As in 0.1:1:10."),
        Control.Menu(LeaveOneOut, "Studies", "Shows whether one study decides.", ("", "All together"), ("true", "Leave out each in turn")),
    ];

    public static IReadOnlyList<Control> Design { get; } =
    [
        new(nameof(Setting.Sizes), "Sizes", "Patients in all, or events: as in 60,90,120 or 20:400:20.", UsualSizes),
        new(nameof(Setting.EffectRatio), "Ratio to detect", "The true ratio at which the trial needs its power."),
        new(nameof(Setting.Effect), "Effect to detect", "For other measures, on the scale of the analysis."),
        new(nameof(Setting.Power), "Power", "The least chance of success at that effect.", "0.8"),
        new(nameof(Setting.TypeOneError), "Type I error", "The greatest chance of success with no benefit. Borrowing raises it."),
        new(nameof(Setting.ControlRisk), "Control risk", "For counts: the share of controls with an event, as in 0.4."),
        new(nameof(Setting.Sd), "Patient SD", "For means: the SD of one patient’s outcome."),
        new(nameof(Setting.ControlMean), "Control mean", "For means, where the control arm borrows."),
        new(nameof(Setting.AllocationRatio), "Allocation ratio", "Treated patients for each control.", "1"),
        Control.Menu(AllWeights, "Weights to compare", "More borrowing gives more power, and more type I error.",
            ("", "This one, and none"), ("true", "p(M1) from 0 to 1")),
    ];

    private static readonly Dictionary<string, Control> ByName =
        new[] { [Target], Question, Priors, Decision, Reading, Sensitivity, Design }.SelectMany(group => group)
            .ToDictionary(control => control.Name);

    public static bool Has(TableSetting setting) => ByName.ContainsKey(setting.ToString());

    /// <summary>A setting that has no field can only have come from a JSON request, and goes by its own name.</summary>
    public static string LabelOf(string name) => name switch
    {
        Pooling => "p(M1)",
        nameof(Setting.EffectNatural) => LabelOf(nameof(Setting.Effect)),
        _ => ByName.GetValueOrDefault(name)?.Label ?? name,
    };

    public static string TextOf(Setting menu, Enum entry) =>
        ByName[menu.ToString()].Options.FirstOrDefault(option => option.Value == entry.ToString()).Text ?? entry.ToString();

    public static string PlaceOf(Problem problem) =>
        problem.Setting is { } given ? $"{LabelOf(given.Setting.ToString())} {given.Value}".TrimEnd() : problem.Place;
}
