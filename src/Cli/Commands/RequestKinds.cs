using Google.Protobuf;
using MetaBridge.Tables;

namespace MetaBridge.Cli.Commands;

/// <summary>Tells the three kinds of JSON request apart, so that one given to the wrong command gets one error and not dozens.</summary>
internal static class RequestKinds
{
    private static readonly (string Field, string Name, string[] Commands)[] Kinds =
    [
        ("sourceStudies", "an analysis", ["analyze", "sensitivity"]),
        ("source_studies", "an analysis", ["analyze", "sensitivity"]),
        ("analysis", "a sensitivity grid", ["sensitivity"]),
        ("scenarios", "a simulation", ["simulate"]),
    ];

    /// <exception cref="InputException">The request is plainly one for another command.</exception>
    public static T ParseFor<T>(this JsonRequest json, string command)
        where T : IMessage, new()
    {
        var request = json.Parse<T>();
        return Array.FindAll(Kinds, kind => json.Has(kind.Field)) is [var only] && !only.Commands.Contains(command)
            ? throw new InputException(json.Place, $"this request is for {only.Name}. Run it with: metabridge {only.Commands[0]}")
            : request;
    }
}
