using System.Diagnostics;
using System.Runtime.Loader;
using MetaBridge.Service.Tests;

/// <summary>The runtime calls this, by its name, in each process that has <see cref="Saboteur.Environment"/>.</summary>
internal static class StartupHook
{
    public static void Initialize()
    {
        // Orleans reads the attributes of every assembly that is loaded, and this one's come from xUnit.
        var folder = Path.GetDirectoryName(typeof(StartupHook).Assembly.Location);
        AssemblyLoadContext.Default.Resolving += (context, name) =>
            Path.Combine(folder, $"{name.Name}.dll") is var path && File.Exists(path) ? context.LoadFromAssemblyPath(path) : null;
        ActivitySource.AddActivityListener(new ActivityListener
        {
            ShouldListenTo = source => source.Name is "MetaBridge" or "MetaBridge.Engine",
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStarted = span =>
            {
                if (span.Parent?.GetTagItem("metabridge.unit") is int unit)
                    Saboteur.Obey((string)span.Parent.GetTagItem("metabridge.job.id"), unit);
            },
        });
    }
}
