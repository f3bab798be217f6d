using Orleans.Placement;
using Orleans.Runtime.Placement;

namespace MetaBridge.Grains.Cluster;

/// <summary>Places a grain on the silo whose address begins its key. Such a grain needs no entry in the directory.</summary>
[GenerateSerializer, Immutable, Alias("named-silo")]
internal sealed class NamedSiloPlacement : PlacementStrategy
{
    public override bool IsUsingGrainDirectory => false;
}

/// <summary>Places a grain on any silo that computes with the engine version that begins its key, and so never on a gateway.</summary>
[GenerateSerializer, Immutable, Alias("engine-version")]
internal sealed class EngineVersionPlacement : PlacementStrategy;

[AttributeUsage(AttributeTargets.Class)]
internal sealed class OnNamedSiloAttribute() : PlacementAttribute(new NamedSiloPlacement());

[AttributeUsage(AttributeTargets.Class)]
internal sealed class OnEngineVersionAttribute() : PlacementAttribute(new EngineVersionPlacement());

/// <summary>Carries out both strategies.</summary>
internal sealed class PlacementDirector(Members members) : IPlacementDirector
{
    public Task<SiloAddress> OnAddActivation(PlacementStrategy strategy, PlacementTarget target, IPlacementContext context)
    {
        var wanted = target.GrainIdentity.Key.ToString().Split('/')[0];
        if (strategy is NamedSiloPlacement)
            return Task.FromResult(SiloAddress.FromParsableString(wanted));
        return members.All.Where(member => member.EngineVersion == wanted).Shuffle().FirstOrDefault() is { } chosen
            ? Task.FromResult(chosen.Address)
            : throw new SiloUnavailableException($"No worker has engine version {wanted}.");
    }
}
