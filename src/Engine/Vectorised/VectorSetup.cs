namespace MetaBridge.Engine;

/// <summary>One normal component of the effect prior, in the kernels' unit.</summary>
internal readonly record struct PriorComponent(double LogWeight, double Mean, double Variance);

/// <summary>What the vector path can work out before any replicate. It is safe to share.</summary>
internal sealed class VectorSetup
{
    // The relative error that the rule for tau may leave in a density: under half of the 1e-5 that probabilities are promised.
    // Many studies put a narrow spike on a broad base, where an interval's ends are more sensitive to any error.
    private const double RuleErrorWithFewStudies = 4e-6, RuleErrorWithManyStudies = 4e-7;
    private const int FewStudies = 30;

    // A truncated tail may hold the rule's error in the mass outside the interval, counted as at most this.
    private const double LargestMassOutside = 0.05;

    public VectorSetup(Simulation simulation)
    {
        Simulation = simulation;
        Unit = Math.Min(simulation.Source.SmallestError, simulation.Target.SmallestError);
        int studies = simulation.Source.Count + simulation.Target.Count;
        RuleError = studies <= FewStudies ? RuleErrorWithFewStudies : RuleErrorWithManyStudies;
        Nodes = TauNodes.For(simulation.Prior.Heterogeneity, Unit, studies, RuleError);
        TailTolerance = RuleError * Math.Min(LargestMassOutside, 1 - simulation.Interval.Level);
        Prior = Array.ConvertAll(
            simulation.Prior.Effect.Components, c => new PriorComponent(Math.Log(c.Weight), c.Mean / Unit, Special.Square(c.Sd / Unit)));

        Array.Fill(LogOddsAgainst, double.PositiveInfinity);
        foreach (var weights in simulation.Weightings)
        {
            for (int i = 0; i < LogOddsAgainst.Length; i++)
            {
                var (model, rival) = Math.DivRem(i, ModelWeights.Count);
                if (weights[model] > 0)
                    LogOddsAgainst[i] = Math.Min(LogOddsAgainst[i], Math.Log(weights[rival] / weights[model]));
            }
        }
    }

    public Simulation Simulation { get; }

    /// <summary>The kernels measure effects in this unit, the smallest standard error, so that the user's unit does not matter.</summary>
    public double Unit { get; }

    public PriorComponent[] Prior { get; }

    public TauNodes Nodes { get; }

    /// <summary>The worst relative error that <see cref="Nodes"/> leave in a density.</summary>
    public double RuleError { get; }

    /// <summary>The posterior mass that one truncated tail, in tau or in mu, may hold.</summary>
    public double TailTolerance { get; }

    /// <summary>
    /// At [4 model + rival], the lowest log prior odds of the rival against the model in any weighting that uses the model.
    /// A model needs to be accurate only next to the rivals that always come with it.
    /// </summary>
    public double[] LogOddsAgainst { get; } = new double[ModelWeights.Count * ModelWeights.Count];

    public bool Uses(int model) => LogOddsAgainst[model * (ModelWeights.Count + 1)] == 0;
}

/// <summary>The paper's names for the models, as places in a <see cref="PerModel{T}"/>.</summary>
internal static class ModelIndex
{
    public const int M1 = (int)Model.CompletePooling, M2 = (int)Model.EffectPooling;
    public const int M3 = (int)Model.HeterogeneityPooling, M4 = (int)Model.Standalone;
}
