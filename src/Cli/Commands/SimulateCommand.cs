using System.CommandLine;
using MetaBridge.Cli.Options;
using MetaBridge.Tables;
using MetaBridge.V1;

namespace MetaBridge.Cli.Commands;

/// <summary><c>metabridge simulate</c>.</summary>
internal sealed class SimulateCommand : GridCommand
{
    private readonly Option<string> replicatesOption;
    private readonly Option<string> seedOption;
    private readonly Option<string> effectsOption;
    private readonly SettingOptions settingOptions;

    public SimulateCommand(Terminal terminal)
        : base("simulate", "Simulate a design's coverage, bias, type I error and power.", "A JSON simulation request.", terminal)
    {
        replicatesOption = this.Value("--replicates", "N", "Simulated data sets for each scenario. Default: the request's, or 10000.");
        seedOption = this.Value("--seed", "N", "The random seed. Default: the request's, or one is drawn and reported.");
        effectsOption = this.Value("--target-effects", "FROM:TO:COUNT",
            "Repeat each scenario at these true target effects, on the log scale for ratios.");
        settingOptions = new SettingOptions(this, repeatedWeights: "Repeat it to compare weightings.");
        DeclareRunOptions();
    }

    protected override Func<InputFile, (List<Job> Jobs, Origin Origin)> ReadOptions(Given given)
    {
        decimal? replicates = given.Whole(replicatesOption, 2, long.MaxValue);
        decimal? seed = given.Whole(seedOption, 0, ulong.MaxValue);
        var effects = given.Value(effectsOption, Syntax.Range);
        var settings = settingOptions.Read(given);
        return file =>
        {
            if (file.Kind is not (InputKind.Json or InputKind.JsonLines))
                throw new InputException(file.Name, "simulate takes a JSON request that describes scenarios, not a table.");
            var json = JsonRequest.Whole(file);
            var request = json.ParseFor<SimulationRequest>(Name);
            var origin = new Origin(json, holdsAnalysis: false);
            settings.ApplyTo(request, origin);
            if (replicates is not null)
                request.Replicates = origin.From(replicatesOption.Name, "replicates", (long)replicates);
            if (seed is not null)
                request.Seed = (ulong)seed;
            if (effects is not null)
                request.TargetEffects = origin.From(effectsOption.Name, "target_effects", effects);
            return ([new Job { Simulation = request }], origin);
        };
    }
}
