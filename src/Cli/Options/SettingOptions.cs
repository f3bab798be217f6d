using System.CommandLine;
using MetaBridge.App;
using MetaBridge.Tables;
using MetaBridge.V1;

namespace MetaBridge.Cli.Options;

/// <summary>What a command's request holds, which decides the settings that it takes.</summary>
internal enum SettingScope
{
    Analysis,
    Simulation,

    /// <summary>The source alone: there is nothing to weigh or decide.</summary>
    DerivedPrior,
}

/// <summary>The options for the estimand, the likelihood, priors, intervals, the success rule and names.</summary>
internal sealed class SettingOptions
{
    private readonly Option<string>? estimand, trial, sourcePrior, treatmentPrior, unitSd;
    private readonly Option<string[]>? weights;
    private readonly Option<string[]> effect, heterogeneity;
    private readonly Option<string> likelihood, level, interval;
    private readonly Option<bool> dropDoubleZero;
    private readonly RuleOptions? rule;
    private readonly NameOptions names;
    private readonly bool repeatsWeights, repeatsPriors;

    /// <param name="repeatedWeights">What it means to repeat --weights; null if it may not be repeated.</param>
    /// <param name="repeatedPriors">The same for the two priors.</param>
    public SettingOptions(
        Command command, string? repeatedWeights = null, string? repeatedPriors = null, SettingScope scope = SettingScope.Analysis)
    {
        repeatsWeights = repeatedWeights is not null;
        repeatsPriors = repeatedPriors is not null;
        if (scope != SettingScope.DerivedPrior)
        {
            estimand = command.Value("--estimand", scope == SettingScope.Analysis ? "population|trial|contrast" : "population|trial",
                "What to estimate: the target's mean effect, the last target study's own, or a treatment arm against it.");
            weights = command.Values("--weights", "W1,W2,W3,W4",
                $"Prior odds of complete, effect and heterogeneity pooling, and of standalone. Default: 1,0,0,1. {repeatedWeights}");
            sourcePrior = command.Value("--source-prior", "PRIOR|FILE", "In place of source studies: a prior, or RBesT's JSON of one.");
        }

        if (scope == SettingScope.Analysis)
        {
            trial = command.Value("--trial", "LABEL", "The target study whose own effect is wanted. Implies --estimand trial.");
            treatmentPrior = command.Value("--treatment-prior", "PRIOR", "A contrast's treatment arm's prior. Default: the vague one.");
        }

        effect = command.Values("--effect-prior", "PRIOR",
            $"The vague prior, on the log scale for ratios: {ShortForms.EffectPriors} Default: normal:0,2. {repeatedPriors}");
        heterogeneity = command.Values("--heterogeneity-prior", "PRIOR",
            $"The prior of tau: {ShortForms.HeterogeneityPriors}. Default: half-normal:0.5. {repeatedPriors}");
        likelihood = command.Value("--likelihood", "normal|exact", "Exact suits rare events and small trials. Default: normal.");
        level = command.Value("--level", "P", "The probability inside each interval. Default: 0.95.");
        interval = command.Value("--interval", "shortest|central", "The kind of interval. Default: shortest.");
        rule = scope == SettingScope.DerivedPrior ? null : new RuleOptions(command);
        dropDoubleZero = command.Flag("--drop-double-zero", "Leave out studies with no events in either arm, instead of adding 0.5.");
        if (scope != SettingScope.Simulation)
        {
            unitSd = command.Value("--unit-sd", "SD",
                "The standard error of a one-patient study, for the effective sample size. Default: from the studies' sizes.");
        }

        names = new NameOptions(command);
    }

    public SettingChoices Read(Given given)
    {
        RefuseRepeats(given, weights, repeatsWeights);
        RefuseRepeats(given, effect, repeatsPriors);
        RefuseRepeats(given, heterogeneity, repeatsPriors);
        var choices = new SettingChoices
        {
            Estimand = (estimand is null ? null : given.Choice(estimand)) switch
            {
                "population" => Estimand.PopulationMean,
                "trial" => Estimand.Trial,
                "contrast" => Estimand.Contrast,
                _ => default,
            },
            Trial = trial is null ? null : given.Text(trial),
            Weights = weights is null ? [] : given.Values(weights, ShortForms.Weights),
            SourcePrior = sourcePrior is null ? null : given.Value(sourcePrior, ReadSourcePrior),
            TreatmentPrior = treatmentPrior is null ? null : given.Value(treatmentPrior, ShortForms.EffectPrior),
            EffectPriors = given.Values(effect, ShortForms.EffectPrior),
            HeterogeneityPriors = given.Values(heterogeneity, ShortForms.HeterogeneityPrior),
            Likelihood = given.Choice(likelihood) switch { "normal" => Likelihood.Normal, "exact" => Likelihood.Exact, _ => default },
            Level = given.Number(level),
            Kind = given.Choice(interval) switch { "shortest" => IntervalKind.Shortest, "central" => IntervalKind.Central, _ => default },
            DropDoubleZero = given.Flag(dropDoubleZero),
            UnitSd = unitSd is null ? null : given.Number(unitSd),
            Names = names.Read(given),
        };
        return rule?.Read(given, choices) ?? choices;
    }

    /// <summary>A short form has a colon after its family's name. A path has none, or one after a drive's letter.</summary>
    private static SourcePrior ReadSourcePrior(string text)
    {
        if (text.IndexOf(':') > 1 && !File.Exists(text))
            return new(ShortForms.EffectPrior(text));
        try
        {
            return RBesTJson.Read(InputFile.Open(text, FileLimits.Default));
        }
        catch (InputException refusal)
        {
            throw new FormatException(refusal.Problems[0].Description);
        }
    }

    private static void RefuseRepeats(Given given, Option<string[]>? option, bool mayRepeat)
    {
        if (option is not null && !mayRepeat && given.Texts(option).Length > 1)
            given.Refuse(option.Name, "can be given only once here. To compare several, use metabridge sensitivity.");
    }
}
