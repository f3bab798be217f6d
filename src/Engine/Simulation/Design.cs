namespace MetaBridge.Engine;

/// <summary>
/// The studies to simulate and the analysis to give them, with what can be worked out before any replicate. It is safe to share.
/// </summary>
internal sealed class Design
{
    public Design(
        StudyDesign source, StudyDesign target, Prior prior, ModelWeights[] weightings, IntervalRule interval, SuccessRule? success)
    {
        (Source, Target, Effect, Heterogeneity) = (source, target, prior.Effect, prior.Heterogeneity);
        (Weightings, Interval, Success) = (weightings, interval, success);
        Unit = Math.Min(source.SmallestError, target.SmallestError);
        // Many studies put a narrow spike on a broad base, where an interval's ends are more sensitive to any error.
        RuleError = source.Count + target.Count <= 30 ? 4e-6 : 4e-7;
        Nodes = TauNodes.For(prior.Heterogeneity, Unit, source.Count + target.Count, RuleError);
        TailTolerance = RuleError * Math.Min(0.05, 1 - interval.Level);

        Array.Fill(LogOddsAgainst, double.PositiveInfinity);
        foreach (var weights in weightings)
        {
            for (int i = 0; i < LogOddsAgainst.Length; i++)
            {
                var (model, rival) = Math.DivRem(i, ModelWeights.Count);
                if (weights[model] > 0)
                    LogOddsAgainst[i] = Math.Min(LogOddsAgainst[i], Math.Log(weights[rival] / weights[model]));
            }
        }
    }

    public StudyDesign Source { get; }

    public StudyDesign Target { get; }

    public EffectPrior Effect { get; }

    public HeterogeneityPrior Heterogeneity { get; }

    public ModelWeights[] Weightings { get; }

    public IntervalRule Interval { get; }

    public SuccessRule? Success { get; }

    /// <summary>The kernels measure effects in this unit, the smallest standard error, so that the user's unit does not matter.</summary>
    public double Unit { get; }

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

    public bool Uses(Model model) => LogOddsAgainst[(int)model * (ModelWeights.Count + 1)] == 0;
}
