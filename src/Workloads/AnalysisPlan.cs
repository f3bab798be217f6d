using MetaBridge.V1;

namespace MetaBridge.Workloads;

/// <summary>A checked analysis: components that can be fitted apart, and their combination into the response.</summary>
public sealed class AnalysisPlan
{
    /// <summary>The number of parts that <see cref="Fit"/> takes.</summary>
    public const int Components = 3;

    /// <exception cref="InvalidRequestException">The request is bad or past a limit.</exception>
    public static AnalysisPlan Create(AnalyzeRequest request, Limits limits) => throw new NotSupportedException();

    /// <summary>The request with defaults filled in.</summary>
    public AnalyzeRequest Request { get; } = new();

    /// <summary>Fits one component, from 0, on the calling thread. The result is a few kB of protobuf.</summary>
    public byte[] Fit(int component, CancellationToken cancellation) => throw new NotSupportedException();

    /// <summary>Weighs the fits, given in component order, and summarises the average.</summary>
    public AnalyzeResponse Combine(IReadOnlyList<byte[]> fits, CancellationToken cancellation) => throw new NotSupportedException();

    /// <summary>Fits and combines on the calling thread, with the same result to the byte.</summary>
    public AnalyzeResponse Run(CancellationToken cancellation) => throw new NotSupportedException();
}
