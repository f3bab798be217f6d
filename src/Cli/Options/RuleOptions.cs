using System.CommandLine;
using MetaBridge.App;
using MetaBridge.V1;

namespace MetaBridge.Cli.Options;

/// <summary>The options for the success rule.</summary>
internal sealed class RuleOptions(Command command)
{
    private readonly Option<string> benefit = command.Value("--benefit", "higher|lower", "Which effects are better. Adds a success rule.");
    private readonly Option<string> ratio = command.Value("--success-ratio", "R", "The ratio to beat, such as 1.2. Default: 1, no effect.");
    private readonly Option<string> natural = command.Value("--success-natural", "X", "One arm's proportion, rate or mean to beat.");
    private readonly Option<string> threshold =
        command.Value("--success-threshold", "X", "The effect to beat, on the analysis scale: the log of a ratio. Default: 0.");
    private readonly Option<string> probability =
        command.Value("--success-probability", "P", "The probability of beating it that success needs. Default: 0.975.");
    private readonly Option<string[]> also =
        command.Values("--also", "RULE", $"A further rule that success needs: {ShortForms.FurtherRules}. May be repeated.");

    public SettingChoices Read(Given given, SettingChoices others)
    {
        given.RefuseTogether(ratio, threshold);
        given.RefuseTogether(natural, threshold);
        given.RefuseTogether(natural, ratio);
        Threshold? Typed(Option<string> option, ThresholdScale scale) => given.Number(option) is { } value ? new(value, scale) : null;
        return others with
        {
            Direction = given.Choice(benefit) switch { "higher" => Direction.Above, "lower" => Direction.Below, _ => default },
            Threshold = Typed(threshold, ThresholdScale.Analysis) ?? Typed(ratio, ThresholdScale.Ratio)
                ?? Typed(natural, ThresholdScale.Natural),
            Probability = given.Number(probability),
            Also = given.Values(also, ShortForms.FurtherRule),
        };
    }
}
