using MetaBridge.Tables;
using MetaBridge.V1;
using Range = MetaBridge.V1.Range;

namespace MetaBridge.App;

/// <summary>What the user chose for a simulation. Each choice takes the place of the request's own.</summary>
public sealed record SimulationChoices
{
    private const string Command = "simulate";

    public SettingChoices Settings { get; init; } = new();

    public long? Replicates { get; init; }

    public ulong? Seed { get; init; }

    public Range? TargetEffects { get; init; }

    public JobRequests Read(InputFile file, IFrontEnd frontEnd)
    {
        if (!file.IsJson())
            throw new InputException(file.Name, $"{Command} takes a JSON request that describes scenarios, not a table.");
        var json = file.OneRequest(Command);
        var request = json.ParseFor<SimulationRequest>(Command);
        var origin = new Origin(json, holdsAnalysis: false, frontEnd);
        Settings.ApplyTo(request, origin);
        if (Replicates is { } replicates)
            request.Replicates = origin.From(Setting.Replicates, "replicates", replicates);
        if (Seed is { } seed)
            request.Seed = seed;
        if (TargetEffects is not null)
            request.TargetEffects = origin.From(Setting.TargetEffects, "target_effects", TargetEffects);
        return new([new Job { Simulation = request }], origin);
    }
}
