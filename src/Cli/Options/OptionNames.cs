using System.Text;
using MetaBridge.App;

namespace MetaBridge.Cli.Options;

/// <summary>The option that stands for each setting.</summary>
internal static class OptionNames
{
    /// <summary>The setting's own name with hyphens: --success-threshold.</summary>
    public static string Of(Setting setting)
    {
        var name = new StringBuilder("-");
        foreach (char letter in setting.ToString())
            name.Append(char.IsUpper(letter) ? "-" : "").Append(char.ToLowerInvariant(letter));
        return name.ToString();
    }
}
