using System.CommandLine;
using MetaBridge.App;
using MetaBridge.V1;

namespace MetaBridge.Cli.Options;

/// <summary>The options for priors, intervals and the success rule.</summary>
/// <param name="repeatedWeights">What it means to repeat --weights; null if it may not be repeated.</param>
/// <param name="repeatedPriors">The same for the two priors.</param>
internal sealed class SettingOptions(Command command, string? repeatedWeights = null, string? repeatedPriors = null)
{
    private readonly Option<string[]> weights = command.Values("--weights", "W1,W2,W3,W4",
        $"Prior odds of complete, effect and heterogeneity pooling, and of standalone. Default: 1,0,0,1. {repeatedWeights}");
    private readonly Option<string[]> effect = command.Values("--effect-prior", "PRIOR",
        $"The vague prior, on the log scale for ratios: {ShortForms.EffectPriors} Default: normal:0,2. {repeatedPriors}");
    private readonly Option<string[]> heterogeneity = command.Values("--heterogeneity-prior", "PRIOR",
        $"The prior of tau: {ShortForms.HeterogeneityPriors}. Default: half-normal:0.5. {repeatedPriors}");
    private readonly Option<string> level = command.Value("--level", "P", "The probability inside each interval. Default: 0.95.");
    private readonly Option<string> interval = command.Value("--interval", "shortest|central", "The kind of interval. Default: shortest.");
    private readonly Option<string> benefit = command.Value("--benefit", "higher|lower", "Which effects are better. Adds a success rule.");
    private readonly Option<string> threshold =
        command.Value("--success-threshold", "X", "The effect to beat, on the log scale for ratios. Default: 0, no effect.");
    private readonly Option<string> probability =
        command.Value("--success-probability", "P", "The probability of beating it that success needs. Default: 0.975.");
    private readonly Option<bool> dropDoubleZero =
        command.Flag("--drop-double-zero", "Leave out studies with no events in either arm, instead of adding 0.5.");

    public SettingChoices Read(Given given)
    {
        RefuseRepeats(given, weights, repeatedWeights);
        RefuseRepeats(given, effect, repeatedPriors);
        RefuseRepeats(given, heterogeneity, repeatedPriors);
        return new SettingChoices
        {
            Weights = given.Values(weights, ShortForms.Weights),
            EffectPriors = given.Values(effect, ShortForms.EffectPrior),
            HeterogeneityPriors = given.Values(heterogeneity, ShortForms.HeterogeneityPrior),
            Level = given.Number(level),
            Kind = given.Choice(interval) switch { "shortest" => IntervalKind.Shortest, "central" => IntervalKind.Central, _ => default },
            Direction = given.Choice(benefit) switch { "higher" => Direction.Above, "lower" => Direction.Below, _ => default },
            Threshold = given.Number(threshold),
            Probability = given.Number(probability),
            DropDoubleZero = given.Flag(dropDoubleZero),
        };
    }

    private static void RefuseRepeats(Given given, Option<string[]> option, string? meaning)
    {
        if (meaning is null && given.Texts(option).Length > 1)
            given.Refuse(option.Name, "can be given only once here. To compare several, use metabridge sensitivity.");
    }
}
