using MetaBridge.Tables;
using MetaBridge.V1;

namespace MetaBridge.App;

/// <summary>For a front end that is given a file and no command.</summary>
public static class JobFiles
{
    /// <summary>The kind of job that a JSON request describes. Null for an analysis, and for a table.</summary>
    /// <exception cref="InputException">The text is not a JSON object.</exception>
    public static JobKind? KindOfJob(this InputFile file)
    {
        if (file.Kind != InputKind.Json)
            return null;
        var json = JsonRequest.Whole(file);
        json.Parse<DesignRequest>();
        return json.Has("trial") || json.Has("goal") ? JobKind.Design
            : json.Has("analysis") ? JobKind.Sensitivity
            : json.Has("scenarios") ? JobKind.Simulation
            : null;
    }
}
