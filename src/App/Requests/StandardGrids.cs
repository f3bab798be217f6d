using MetaBridge.V1;
using MetaBridge.Workloads;
using Range = MetaBridge.V1.Range;

namespace MetaBridge.App;

/// <summary>The three sensitivity analyses of Röver, Wandel and Friede, for a request that names no axis.</summary>
public static class StandardGrids
{
    /// <summary>Each model alone, then rows V to XIII of the paper's simulation table.</summary>
    private static readonly double[][] Weightings =
    [
        [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1],
        [1, 0, 0, 3], [1, 0, 0, 1], [3, 0, 0, 1],
        [2, 0, 3, 3], [2, 0, 1, 1], [6, 0, 1, 1],
        [1, 1, 1, 1], [3, 1, 1, 1], [9, 1, 1, 1],
    ];

    public static bool AreWanted(SensitivityRequest request) => request is
    {
        Analysis: not null, LeaveOneOut: false, PoolingProbabilities: null, EffectSds: null, HeterogeneityScales: null,
        ModelWeights.Count: 0, EffectPriors.Count: 0, HeterogeneityPriors.Count: 0,
    };

    public static List<SensitivityRequest> For(SensitivityRequest request, Origin origin)
    {
        var (pooling, vagueSd, weightings) = (request.Clone(), request.Clone(), request.Clone());
        pooling.PoolingProbabilities = new Range { From = 0, To = 1, Count = 101 };
        weightings.ModelWeights.Add(Weightings.Select(w => ShortForms.Weights(w[0], w[1], w[2], w[3])));
        List<SensitivityRequest> grids = [pooling, vagueSd, weightings];

        var planned = origin.Check(() => JobPlan.Create(new Job { Sensitivity = request.Clone() }, Limits.None)).Definition.Sensitivity;
        if (planned.Analysis.Prior.Effect.Normal is { Sd: var sd })
        {
            vagueSd.EffectSds = new Range { From = sd / 100, To = sd * 100, Count = 41, Logarithmic = true };
        }
        else
        {
            origin.FrontEnd.Warn("the vague SD is not varied: the effect prior is a mixture. "
                + $"Repeat {origin.FrontEnd.NameOf(Setting.EffectPrior)} to compare several.");
            grids.RemoveAt(1);
        }

        for (int i = 0; i < grids.Count && request.RequestId.Length > 0; i++)
            grids[i].RequestId = $"{request.RequestId}-{i + 1}";
        return grids;
    }
}
