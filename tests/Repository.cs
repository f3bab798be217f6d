namespace MetaBridge;

/// <summary>Finds the repository's own files (examples, reference values, manifests) from a test.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    public static string PathOf(string relative) => Path.Combine(Root, relative);

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Distributed.sln")))
            folder = folder.Parent ?? throw new InvalidOperationException("Tests run from inside the repository.");
        return folder.FullName;
    }
}
