namespace MetaBridge.Workbench.Forms;

public enum ControlKind
{
    Text,

    /// <summary>A value on each line.</summary>
    Lines,
    Menu,
}

/// <summary>A field of the page. Left empty, it leaves the file's own value, or the default.</summary>
/// <param name="Name">That of the setting that it stands for.</param>
/// <param name="Hint">What an empty field shows.</param>
public sealed record Control(string Name, string Label, string Help, string Hint = "", ControlKind Kind = ControlKind.Text)
{
    /// <summary>A menu's entries, or a text's suggestions.</summary>
    public IReadOnlyList<(string Value, string Text)> Options { get; init; } = [];

    public static Control Menu(string name, string label, string help, params IEnumerable<(string, string)> options) =>
        new(name, label, help, Kind: ControlKind.Menu) { Options = [.. options] };

    public static Control Lines(string name, string label, string help, string hint = "") =>
        new(name, label, help, hint, ControlKind.Lines);
}
