namespace MetaBridge.Workbench.Forms;

/// <summary>A table from the repository's examples.</summary>
/// <param name="Settings">The controls that it sets, as a query string.</param>
internal sealed record Example(string File, string Name, string Description, string Settings)
{
    public static IReadOnlyList<Example> All { get; } =
    [
        new("migraine.csv", "Migraine", "Triptans for headache relief. 3 trials in children agree with 20 in adolescents.",
            "Target=children"),
        new("transplant.csv", "Liver transplant", "Preventing acute rejection. 2 trials in children conflict with 14 in adults.",
            "Target=children"),
    ];
}
