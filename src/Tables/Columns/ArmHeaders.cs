namespace MetaBridge.Tables.Columns;

/// <summary>The headers of an arm's name and numbers. Each takes a header's letters and digits, in lower case.</summary>
internal static class ArmHeaders
{
    private static readonly (Arm Arm, string[] Words)[] Arms =
    [
        (Arm.Treatment, ["treatment", "treated", "treat", "trt", "experimental", "exp", "intervention", "active", "t", "e", "1"]),
        (Arm.Control, ["control", "ctrl", "placebo", "comparator", "c", "2"]),
    ];

    /// <summary>metafor's names, and an arm with a quantity in either order: control_total, n.c, "Mean 2".</summary>
    public static Meaning? Plain(string key) => key switch
    {
        "ai" or "tpos" or "x1i" => new(Role.Events, Arm.Treatment),
        "bi" or "tneg" => new(Role.Nonevents, Arm.Treatment),
        "cpos" or "x2i" => new(Role.Events, Arm.Control),
        "ci" => new(Role.Events, Arm.Control, Rank: 1),
        "di" or "cneg" => new(Role.Nonevents, Arm.Control),
        ['n', var digit, 'i'] => Numbered(Role.Total, digit),
        ['m', var digit, 'i'] => Numbered(Role.Mean, digit),
        ['s', 'd', var digit, 'i'] => Numbered(Role.Sd, digit),
        ['t', var digit, 'i'] => Numbered(Role.Time, digit),
        ['x', var digit, 'i'] => Numbered(Role.Events, digit),
        _ => WithArm(key, PlainQuantity),
    };

    /// <summary>Rarer words and single letters (Ee, Mc, r1), the names of arms, and the quantities of a table with one arm a row.</summary>
    public static Meaning? Loose(string key)
    {
        string bare = key.Replace("group", "").Replace("arm", "");
        var meaning = NameOfArm(key)
            ?? (SingleArmQuantity(key) is { } role ? new Meaning(role) : null)
            ?? WithArm(bare, Quantity)
            ?? (bare is [var letter, var arm] && Letter(letter) is { } quantity ? WithArm($"n{arm}", _ => quantity) : null);
        return meaning is null ? null : meaning with { Rank = Meaning.Loose };
    }

    /// <summary>A quantity with words before or after it that name no arm we know: "Zolvex events", n_3.</summary>
    public static (Role Role, string ArmName)? WithUnknownArm(string header)
    {
        string[] words = Words.Split(header, keepCase: true);
        Role? RoleOf(string[] part) => Words.Letters(string.Concat(part)) is var key && key is [var letter] && key != "n"
            ? words is [_, [>= '0' and <= '9']] ? Letter(letter) : null
            : Quantity(key);

        // The longest quantity first: "mean SD" before "SD".
        for (int length = Math.Min(words.Length - 1, 3); length > 0; length--)
        {
            if (RoleOf(words[^length..]) is { } last)
                return (last, string.Join(' ', words[..^length]));
            if (RoleOf(words[..length]) is { } first)
                return (first, string.Join(' ', words[length..]));
        }

        return null;
    }

    private static Meaning? Numbered(Role role, char digit) => digit switch
    {
        '1' => new(role, Arm.Treatment),
        '2' => new(role, Arm.Control),
        >= '3' and <= '9' => new(role, Arm.Further),
        _ => null,
    };

    private static Meaning? WithArm(string key, Func<string, Role?> quantity)
    {
        foreach (var (arm, words) in Arms)
        {
            foreach (string word in words)
            {
                // A column named "treatment" holds the names of drugs, unless its cells prove to be fractions.
                if (key == word && word.Length > 4)
                    return new(Role.ArmName, arm);
                var role = (key.StartsWith(word, StringComparison.Ordinal) ? quantity(key[word.Length..]) : null)
                    ?? (key.EndsWith(word, StringComparison.Ordinal) ? quantity(key[..^word.Length]) : null);
                if (role is not null)
                    return new(role.Value, arm);
            }
        }

        return null;
    }

    private static Meaning? NameOfArm(string key)
    {
        static bool IsNoun(string word) => word.Replace("name", "").Replace("label", "")
            is "" or "t" or "treat" or "treatment" or "trt" or "tx" or "arm" or "group" or "drug" or "intervention" or "therapy"
            or "condition" or "regimen";

        return key switch
        {
            "arm" or "studyarm" or "trialarm" or "armname" or "armtype" or "trt" or "tx" or "drug" or "condition" or "allocation"
                => new(Role.ArmName),
            "comparison" or "comparisongroup" => new(Role.ArmName, Arm.Control),
            [_, .., '1' or '2'] when IsNoun(key[..^1]) => Numbered(Role.ArmName, key[^1]),
            [_, _, _, .., 'a' or 'b'] when IsNoun(key[..^1]) => new(Role.ArmName, key[^1] == 'a' ? Arm.Treatment : Arm.Control),
            _ => WithArm(key.Replace("group", "").Replace("arm", ""), word =>
                word is "name" or "label" or "drug" or "type" ? Role.ArmName : null),
        };
    }

    private static Role? PlainQuantity(string word) => word switch
    {
        "nn" or "eventstotal" or "eventsn" => Role.Fraction,
        "events" or "event" or "cases" => Role.Events,
        "nonevents" => Role.Nonevents,
        "total" or "n" => Role.Total,
        "mean" => Role.Mean,
        "sd" => Role.Sd,
        "time" or "persontime" or "personyears" => Role.Time,
        _ => null,
    };

    private static Role? Quantity(string word) => PlainQuantity(word) ?? word switch
    {
        "nn%" or "eventstotal%" or "eventsn%" or "respondersn" => Role.Fraction,
        "responders" or "responses" or "deaths" or "successes" or "nevents" or "noofevents" or "numberofevents" => Role.Events,
        "n%" or "events%" or "no%" or "responders%" => Role.EventsAndPercent,
        "samplesize" or "size" or "patients" or "participants" or "totaln" or "ntotal" => Role.Total,
        "stddev" or "stdev" or "standarddeviation" => Role.Sd,
        "se" or "sem" or "stderr" or "standarderror" => Role.MeanError,
        "meansd" or "msd" => Role.MeanAndSd,
        "meanse" or "meansem" => Role.MeanAndError,
        "exposure" or "patientyears" or "pyears" or "py" => Role.Time,
        _ => null,
    };

    private static Role? SingleArmQuantity(string key) => key switch
    {
        "xi" or "r" or "x" => Role.Events,
        "ni" => Role.Total,
        "mi" => Role.Mean,
        "sdi" => Role.Sd,
        "ti" => Role.Time,
        _ => Quantity(key),
    };

    private static Role? Letter(char letter) => letter switch
    {
        'e' or 'r' or 'x' => Role.Events,
        'm' => Role.Mean,
        's' => Role.Sd,
        _ => null,
    };
}
