using Google.Protobuf;
using MetaBridge.V1;

namespace MetaBridge.Cli.Running;

internal static class JobExtensions
{
    public static IMessage Request(this Job job) => (IMessage?)job.Sensitivity ?? job.Simulation;

    /// <summary>A copy whose request, of either kind, has this id.</summary>
    public static Job WithRequestId(this Job job, string id)
    {
        var copy = job.Clone();
        if (copy.Sensitivity is not null)
            copy.Sensitivity.RequestId = id;
        else
            copy.Simulation.RequestId = id;
        return copy;
    }

    public static bool HasEnded(this Job job) => job.State is JobState.Succeeded or JobState.Failed or JobState.Cancelled;
}
