using System.Data.Common;
using Google.Protobuf;
using MetaBridge.V1;

namespace MetaBridge.Storage;

/// <summary>A job's <c>earlier_engines</c>, which is stored as a <see cref="Job"/> with that one field.</summary>
internal static class EngineHistory
{
    public static IReadOnlyList<EngineRange> Read(DbDataReader row, int column) =>
        row.IsDBNull(column) ? [] : Job.Parser.ParseFrom(row.GetFieldValue<byte[]>(column)).EarlierEngines;

    public static byte[] Write(IEnumerable<EngineRange> ranges) => new Job { EarlierEngines = { ranges } }.ToByteArray();

    /// <summary>The history of a job that keeps its first cells, and goes on under the <paramref name="next"/> version.</summary>
    /// <param name="current">The version that computed the cells after those in <paramref name="earlier"/>.</param>
    public static IEnumerable<EngineRange> Keep(IReadOnlyList<EngineRange> earlier, string current, int cells, string next)
    {
        var end = 0;
        foreach (var range in earlier.TakeWhile(range => range.FirstCell < cells))
        {
            end = Math.Min(range.FirstCell + range.Cells, cells);
            yield return new EngineRange(range) { Cells = end - range.FirstCell };
        }
        if (current != next && end < cells)
            yield return new EngineRange { EngineVersion = current, FirstCell = end, Cells = cells - end };
    }
}
