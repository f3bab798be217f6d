using System.Text;
using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace MetaBridge.Finish;

/// <summary>The copyright and licence of each package that has a file in a published folder, as the package itself gives them.</summary>
internal static class Notices
{
    private static readonly string[] Facts = ["copyright", "authors", "license", "licenseUrl", "projectUrl"];

    public static string Of(string folder, string packages)
    {
        var manifest = JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "metabridge.deps.json")))!;
        var libraries = manifest["targets"]![(string)manifest["runtimeTarget"]!["name"]!]!.AsObject();
        var text = new StringBuilder("This archive holds parts of the packages below, each under its own licence.\n");
        var texts = new HashSet<string>();
        foreach (string library in libraries.Where(entry => HasFileIn(folder, entry.Value!)).Select(entry => entry.Key))
        {
            if ((string?)manifest["libraries"]![library]!["type"] is not ("package" or "runtimepack"))
                continue;
            string package = library.Replace("runtimepack.", "");
            string home = Path.Combine(packages, package.ToLowerInvariant());
            var facts = XDocument.Load(Directory.GetFiles(home, "*.nuspec").Single()).Descendants()
                .Where(element => Facts.Contains(element.Name.LocalName));
            text.Append("\n== ").Append(package).Append('\n');
            foreach (var fact in facts)
                text.Append(fact.Name.LocalName).Append(": ").Append(fact.Value.Trim()).Append('\n');
            foreach (string own in Directory.GetFiles(home).Where(IsNotice).Order().Select(File.ReadAllText).Where(texts.Add))
                text.Append('\n').Append(own.TrimEnd()).Append('\n');
        }

        return text.ToString();
    }

    private static bool HasFileIn(string folder, JsonNode assets) => ((JsonNode?[])[assets["runtime"], assets["native"]])
        .SelectMany(files => files?.AsObject() ?? [])
        .Any(file => File.Exists(Path.Combine(folder, Path.GetFileName(file.Key))));

    private static bool IsNotice(string path) =>
        Path.GetFileName(path).ToUpperInvariant() is var name && (name.Contains("LICENSE") || name.Contains("NOTICE"));
}
