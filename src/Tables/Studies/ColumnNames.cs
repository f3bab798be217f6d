using MetaBridge.V1;

namespace MetaBridge.Tables.Studies;

/// <summary>What a column holds. Each of the control arm's roles directly follows the treatment arm's.</summary>
internal enum Role
{
    Study,
    Year,
    Population,
    Measure,

    /// <summary>Events and total in one cell, as 7/23.</summary>
    Treatment,
    Control,
    TreatmentEvents,
    ControlEvents,
    TreatmentNonevents,
    ControlNonevents,
    TreatmentTotal,
    ControlTotal,
    TreatmentMean,
    ControlMean,
    TreatmentSd,
    ControlSd,
    TreatmentTime,
    ControlTime,

    /// <summary>An estimate whose header does not say whether a ratio is logged.</summary>
    Estimate,

    /// <summary>An estimate on the analysis scale.</summary>
    LinearEstimate,
    Ratio,
    StandardError,

    /// <summary>The standard error of a ratio's logarithm.</summary>
    LogStandardError,
    Variance,
    Lower,
    Upper,
    Level,

    /// <summary>The log-rank or Peto statistic O - E, which goes with its own variance.</summary>
    ObservedMinusExpected,
}

/// <summary>What a header says about its column.</summary>
/// <param name="Rank">Of two columns with one role, the lower rank is used; equal ranks are a conflict.</param>
internal sealed record Meaning(Role Role, int Rank = 0, Measure Measure = Measure.Unspecified, double? Level = null);

/// <summary>The headers that we, metafor, meta, RevMan and people use.</summary>
internal static class ColumnNames
{
    public const string Roles = "study, population, treatment_events, treatment_total, treatment_nonevents, treatment_mean, "
        + "treatment_sd, treatment_time, the same for control, estimate, ratio, log_ratio, standard_error, variance, lower, upper, level";

    private static readonly string[] TreatmentWords =
        ["treatment", "treated", "treat", "trt", "experimental", "exp", "intervention", "active", "t", "e", "1"];
    private static readonly string[] ControlWords = ["control", "ctrl", "placebo", "comparator", "c", "2"];
    private static readonly string[] Levels = ["80", "90", "95", "99"];

    public static Meaning? Lookup(string header)
    {
        string key = Words.Letters(header);
        return key.Length == 0
            ? null
            : Named(key) ?? OfArm(key, TreatmentWords, 0) ?? OfArm(key, ControlWords, 1) ?? OfMeasure(key) ?? OfBound(key);
    }

    private static Meaning? Named(string key) => key switch
    {
        "study" or "studylabel" or "studyname" or "studlab" or "slab" or "label" or "studyorsubgroup" => new(Role.Study),
        "studyid" or "trialname" or "authoryear" => new(Role.Study, 1),
        "author" or "authors" or "firstauthor" => new(Role.Study, 2),
        "trial" or "name" or "reference" or "id" => new(Role.Study, 3),
        "year" => new(Role.Year),
        "population" => new(Role.Population),
        "subgroup" or "byvar" => new(Role.Population, 1),
        "group" => new(Role.Population, 2),
        "measure" or "effectmeasure" or "sm" => new(Role.Measure),
        "ai" or "tpos" => new(Role.TreatmentEvents),
        "bi" or "tneg" => new(Role.TreatmentNonevents),
        "cpos" => new(Role.ControlEvents),
        "ci" => new(Role.ControlEvents, 1),
        "di" or "cneg" => new(Role.ControlNonevents),
        "x1i" => new(Role.TreatmentEvents),
        "x2i" => new(Role.ControlEvents),
        "n1i" => new(Role.TreatmentTotal),
        "n2i" => new(Role.ControlTotal),
        "m1i" => new(Role.TreatmentMean),
        "m2i" => new(Role.ControlMean),
        "sd1i" => new(Role.TreatmentSd),
        "sd2i" => new(Role.ControlSd),
        "t1i" => new(Role.TreatmentTime),
        "t2i" => new(Role.ControlTime),
        "estimate" or "effect" or "effectsize" or "effectestimate" or "est" or "es" => new(Role.Estimate),
        "value" => new(Role.Estimate, 1),
        "yi" or "te" or "logratio" => new(Role.LinearEstimate),
        "ratio" => new(Role.Ratio),
        "standarderror" or "stderr" or "stderror" or "se" or "sei" or "sete" => new(Role.StandardError),
        "variance" or "var" or "vi" or "se2" => new(Role.Variance),
        "level" or "cilevel" or "conflevel" or "confidencelevel" => new(Role.Level),
        _ => null,
    };

    /// <summary>An arm and a quantity, in either order: control_total, n.c, "Mean 2".</summary>
    private static Meaning? OfArm(string key, string[] words, int arm)
    {
        foreach (string word in words)
        {
            if (key == word && word.Length > 4)
                return new(Role.Treatment + arm);
            var role = (key.StartsWith(word, StringComparison.Ordinal) ? Quantity(key[word.Length..]) : null)
                ?? (key.EndsWith(word, StringComparison.Ordinal) ? Quantity(key[..^word.Length]) : null);
            if (role is not null)
                return new(role.Value + arm);
        }

        return null;
    }

    private static Role? Quantity(string word) => word switch
    {
        "nn" or "eventstotal" or "eventsn" => Role.Treatment,
        "events" or "event" or "cases" => Role.TreatmentEvents,
        "nonevents" => Role.TreatmentNonevents,
        "total" or "n" => Role.TreatmentTotal,
        "mean" => Role.TreatmentMean,
        "sd" => Role.TreatmentSd,
        "time" or "persontime" or "personyears" => Role.TreatmentTime,
        _ => null,
    };

    /// <summary>OR, log(HR), SMD, SE(log OR) and their like.</summary>
    private static Meaning? OfMeasure(string key)
    {
        if (Measures.Parse(key) is not (Measure.Unspecified or Measure.Generic) and var measure && !measure.IsSingleArm())
            return new(measure.IsRatio() ? Role.Ratio : Role.LinearEstimate, 1, measure);
        if (LoggedRatio(key) is { } logged)
            return new(Role.LinearEstimate, 0, logged);
        var spreadOf = key switch { ['s', 'e', .. var name] => LoggedRatio(name), [.. var name, 's', 'e'] => LoggedRatio(name), _ => null };
        return spreadOf is { } ratio ? new(Role.LogStandardError, 0, ratio) : null;
    }

    private static Measure? LoggedRatio(string key)
    {
        var measure = key switch
        {
            ['l', 'o', 'g', .. var name] => Measures.Parse(name),
            ['l', 'n', .. var name] => Measures.Parse(name),
            _ => Measure.Unspecified,
        };
        return measure.IsRatio() ? measure : null;
    }

    /// <summary>An interval's end, with its level if the header gives one: ci.lb, "Upper 90% CI".</summary>
    private static Meaning? OfBound(string key)
    {
        double? level = null;
        foreach (string percent in Levels)
        {
            if (key.Contains(percent, StringComparison.Ordinal))
                (level, key) = ((10 * (percent[0] - '0') + percent[1] - '0') / 100.0, key.Replace(percent, "").Replace("%", ""));
        }

        return key.Replace("ci", "") switch
        {
            "lower" or "lowerlimit" or "lowerbound" or "conflow" or "lcl" => new(Role.Lower, Level: level),
            "upper" or "upperlimit" or "upperbound" or "confhigh" or "ucl" => new(Role.Upper, Level: level),
            "lb" or "low" or "l" or "start" when key.Contains("ci", StringComparison.Ordinal) => new(Role.Lower, Level: level),
            "ub" or "high" or "u" or "end" when key.Contains("ci", StringComparison.Ordinal) => new(Role.Upper, Level: level),
            _ => null,
        };
    }
}
