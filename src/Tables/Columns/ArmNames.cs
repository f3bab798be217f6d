namespace MetaBridge.Tables.Columns;

/// <summary>Tells from two arms' names which is the control.</summary>
/// <param name="named">The names that the user gave to control arms. If there are any, no other name is a control's.</param>
internal sealed class ArmNames(IReadOnlyList<string> named)
{
    private const int Certain = 2;
    private const int Likely = 1;

    public bool AreNamed => named.Count > 0;

    /// <summary>Whether a name says "the arm under test", and no more.</summary>
    public static bool IsTreatment(string name) => Key(name)
        is "treatment" or "treated" or "treat" or "trt" or "tx" or "experimental" or "exp" or "intervention" or "active" or "verum"
        or "test" or "drug" or "t" or "e" or "i";

    /// <summary>Whether a name is that of a kind of arm, and not of a drug.</summary>
    public static bool IsGeneric(string name) => IsTreatment(name) || Key(name) is "control" or "ctrl" or "comparator" or "c"
        || !Key(name).Any(char.IsLetter);

    public bool IsControl(string name) => Likeness(name) > 0;

    /// <summary>Above 0 if the first arm is the control, below 0 if the second is, and 0 if the names do not say.</summary>
    public int Compare(string first, string second) => Likeness(first) - Likeness(second);

    private int Likeness(string name)
    {
        if (AreNamed)
            return named.Any(control => Words.Fold(control) == Words.Fold(name)) ? Certain : 0;
        if (Key(name) is "placebo" or "pbo" or "plc" or "pla" or "plac" or "plb" or "pcb" or "plazebo" or "sham" or "vehicle" or "saline"
            or "control" or "controls" or "ctrl" or "ctl" or "con" or "comparator" or "comparison" or "reference" or "kontrolle"
            or "contrôle" or "témoin" or "controle" or "usualcare" or "standardcare" or "standardofcare" or "routinecare" or "soc"
            or "careasusual" or "treatmentasusual" or "tau" or "bsc" or "bestsupportivecare" or "standardtherapy" or "standardtreatment"
            or "waitlist" or "waitinglist" or "notreatment" or "nointervention" or "untreated" or "none" or "observation" or "0"
            or "对照" or "对照组" or "安慰剂" or "プラセボ" or "плацебо")
            return Certain;
        string[] words = Words.Split(name);
        return words.Any(word => word is "placebo" or "sham" or "pbo") || words is ["control", ..]
            || words is ["active" or "historical" or "attention" or "waitlist" or "wait" or "waiting" or "external", .., "control"]
            ? Likely
            : 0;
    }

    private static string Key(string name) => string.Concat(Words.Split(name).Where(word => word is not ("group" or "arm" or "alone")));
}
