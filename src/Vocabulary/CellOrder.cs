using MetaBridge.V1;

namespace MetaBridge;

/// <summary>
/// The order of a job's cells: the product of its axes, with the last varying fastest. Stored results depend on it.
/// A sensitivity grid that leaves out studies repeats the whole product for each.
/// </summary>
/// <param name="lengths">The length of each axis, slowest first.</param>
public sealed class CellOrder(params int[] lengths)
{
    /// <summary>The axes of a sensitivity grid.</summary>
    public const int EffectPrior = 0, HeterogeneityPrior = 1;

    /// <summary>The axes of a simulation.</summary>
    public const int Scenario = 0, TargetEffect = 1;

    /// <summary>The fastest axis of both, since one fit serves every weighting.</summary>
    public const int Weighting = 2;

    public IReadOnlyList<int> Lengths => lengths;

    /// <summary>The cells in the product. A double, because an unchecked request may ask for more than a long holds.</summary>
    public double Count => lengths.Aggregate(1.0, (product, length) => product * length);

    public static CellOrder Of(SensitivityRequest request) => new(
        request.EffectSds?.Count ?? Math.Max(1, request.EffectPriors.Count),
        request.HeterogeneityScales?.Count ?? Math.Max(1, request.HeterogeneityPriors.Count),
        request.PoolingProbabilities?.Count ?? Math.Max(1, request.ModelWeights.Count));

    public static CellOrder Of(SimulationRequest request) =>
        new(request.Scenarios.Count, request.TargetEffects?.Count ?? 1, Math.Max(1, request.ModelWeights.Count));

    /// <summary>Sizes, then weightings.</summary>
    public static CellOrder Of(DesignRequest request) => new(request.Sizes.Count, Math.Max(1, request.ModelWeights.Count));

    /// <summary>A cell's position along an axis.</summary>
    public int Position(int index, int axis) => index / Stride(axis) % lengths[axis];

    /// <summary>How many whole products come before a cell: 0 with every study, and then one more for each that is left out.</summary>
    public int Repetition(int index) => index / Stride(-1);

    public int IndexOf(IReadOnlyList<int> positions, int repetition = 0)
    {
        int index = repetition;
        for (int axis = 0; axis < lengths.Length; axis++)
            index = index * lengths[axis] + positions[axis];
        return index;
    }

    private int Stride(int axis)
    {
        int stride = 1;
        for (int faster = axis + 1; faster < lengths.Length; faster++)
            stride *= lengths[faster];
        return stride;
    }
}
