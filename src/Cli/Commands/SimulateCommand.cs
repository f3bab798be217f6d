using System.CommandLine;
using MetaBridge.App;
using MetaBridge.Cli.Options;
using MetaBridge.Tables;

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
        settingOptions = new SettingOptions(this, repeatedWeights: "Repeat it to compare weightings.", scope: SettingScope.Simulation);
        DeclareRunOptions();
        Rehearse = Engine.Rehearsal.OfSimulation;
    }

    protected override Func<InputFile, JobRequests> ReadOptions(Given given)
    {
        var choices = new SimulationChoices
        {
            Replicates = (long?)given.Whole(replicatesOption, 2, long.MaxValue),
            Seed = (ulong?)given.Whole(seedOption, 0, ulong.MaxValue),
            TargetEffects = given.Value(effectsOption, ShortForms.Range),
            Settings = settingOptions.Read(given),
        };
        return file => choices.Read(file, Terminal);
    }
}
