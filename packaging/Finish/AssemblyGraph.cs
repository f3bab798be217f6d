using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Text;

namespace MetaBridge.Finish;

/// <summary>
/// Which assemblies of a published folder can be loaded. Each is kept whole or not at all: the SDK's trimmer also cuts members, which
/// Orleans, gRPC's transcoding and Razor find by reflection.
/// </summary>
internal sealed class AssemblyGraph
{
    /// <summary>The program, and what Orleans and SQLite load by a name that they compose or discover.</summary>
    private static readonly string[] RootPrefixes = ["metabridge", "Orleans.", "SQLitePCLRaw."];

    private readonly Dictionary<string, Assembly> assemblies = new(StringComparer.OrdinalIgnoreCase);

    public AssemblyGraph(string folder)
    {
        foreach (string path in Directory.GetFiles(folder, "*.dll"))
        {
            using var image = new PEReader(File.OpenRead(path));
            if (image.HasMetadata)
                assemblies[Path.GetFileNameWithoutExtension(path)] = Read(path, image);
        }
    }

    /// <summary>A facade, which only forwards types, is small and always stays. It leads on only to the types that are used.</summary>
    public IEnumerable<string> Unreachable()
    {
        var reached = assemblies.Keys.Where(name => RootPrefixes.Any(root => name.StartsWith(root, StringComparison.Ordinal))).ToHashSet();
        var waiting = new Queue<string>(reached);
        while (waiting.TryDequeue(out string? name))
        {
            var assembly = assemblies[name];
            var used = assembly.TypesUsed.SelectMany(use => PathTo(use.Assembly, use.Type));
            var named = assemblies.Keys.Where(other => assembly.Text.Contains($", {other}", StringComparison.Ordinal));
            foreach (string next in used.Concat(named).Where(reached.Add))
                waiting.Enqueue(next);
        }

        return assemblies.Where(entry => !reached.Contains(entry.Key) && !entry.Value.IsFacade).Select(entry => entry.Value.Path);
    }

    private static Assembly Read(string path, PEReader image)
    {
        var metadata = image.GetMetadataReader();
        string NameOf(EntityHandle assembly) => metadata.GetString(metadata.GetAssemblyReference((AssemblyReferenceHandle)assembly).Name);
        string FullName(StringHandle space, StringHandle name) => $"{metadata.GetString(space)}.{metadata.GetString(name)}";

        var used = from type in metadata.TypeReferences.Select(metadata.GetTypeReference)
                   where type.ResolutionScope.Kind == HandleKind.AssemblyReference
                   select (NameOf(type.ResolutionScope), FullName(type.Namespace, type.Name));
        var forwarded = metadata.ExportedTypes.Select(metadata.GetExportedType)
            .Where(type => type.Implementation.Kind == HandleKind.AssemblyReference)
            .ToDictionary(type => FullName(type.Namespace, type.Name), type => NameOf(type.Implementation));

        // Without its zero bytes, UTF-16 reads as UTF-8 does.
        string text = Encoding.Latin1.GetString(image.GetMetadata().GetContent().AsSpan()).Replace("\0", "");
        bool isFacade = forwarded.Count > 0 && metadata.MethodDefinitions.Count == 0;
        return new(path, [.. used], forwarded, text, isFacade);
    }

    /// <summary>The assemblies that the runtime loads on its way to a type.</summary>
    private IEnumerable<string> PathTo(string assembly, string type)
    {
        for (string name = assembly; assemblies.TryGetValue(name, out var found); name = found.Forwarded.GetValueOrDefault(type, ""))
            yield return name;
    }

    /// <param name="Text">Its metadata, in which a string or an attribute may name a type as "TYPE, ASSEMBLY".</param>
    private sealed record Assembly(
        string Path, List<(string Assembly, string Type)> TypesUsed, Dictionary<string, string> Forwarded, string Text, bool IsFacade);
}
