using MetaBridge.V1;

namespace MetaBridge.Wording;

/// <summary>
/// Which assumptions change an analysis's conclusion: whether its success rule is met or, with no rule, where its interval lies
/// against no effect. It hears each grid's cells once, in order, and keeps a bounded few.
/// </summary>
/// <param name="own">The analysis under its own settings.</param>
public sealed class AssumptionCheck(AnalyzeResponse own)
{
    /// <summary>Past so many separate stretches of an axis, a count says more than a list.</summary>
    private const int MostStretches = 3;

    private readonly List<Grid> grids = [];
    private readonly EffectScale scale = EffectScale.Of(own);

    /// <summary>One arm with no success rule has no conclusion to change.</summary>
    public bool HasConclusion => own.Success is not null || scale.HasNull;

    public string Headline
    {
        get
        {
            string conclusion = own.Success is { } success
                ? $"the success rule is {(success.Met ? "met" : "not met")}"
                : $"the {Prose.Level(own.Settings.Interval)} interval {Prose.Of(Prose.SideOf(own.Effect), scale)}";
            var changing = Names(grids.Where(grid => grid.Changed > 0));
            var holding = Names(grids.Where(grid => grid is { Changed: 0, Cells: > 0 }));
            return $"Under the analysis’s own settings, {conclusion}. " + (changing, holding) switch
            {
                ([], _) => "No setting that was tried changes that.",
                (_, []) => $"That changes with {Prose.List(changing)}.",
                _ => $"That changes with {Prose.List(changing)}, but not with {Prose.List(holding, "or")}, as far as tried.",
            };
        }
    }

    /// <summary>For each grid that changes the conclusion, what it varies and where the change is.</summary>
    public IEnumerable<(string Assumption, string Where)> Changes =>
        grids.Where(grid => grid.Changed > 0).Select(grid => (Prose.Capitalised(Varied(grid.Request)), Where(grid)));

    /// <summary>As in <see cref="Changes"/>, for the grid that was begun in this position. Null if the conclusion holds there.</summary>
    public string? ChangeIn(int grid) => grids[grid].Changed > 0 ? Where(grids[grid]) : null;

    /// <summary>What a grid varies, such as "the heterogeneity prior".</summary>
    public string Varied(SensitivityRequest request) => Prose.List([.. Axes(request).Select(axis => axis.Name).DefaultIfEmpty("nothing")]);

    public void Begin(SensitivityRequest request) => grids.Add(new(request));

    public void Add(SensitivityCell cell)
    {
        var grid = grids[^1];
        grid.Cells++;
        if (own.Success is { } success ? cell.Success.Met == success.Met : Prose.SideOf(cell.Effect) == Prose.SideOf(own.Effect))
            return;
        grid.Changed++;
        if (grid.Stretches is [.., var latest] && latest.Last.Index == cell.Index - 1)
            grid.Stretches[^1] = (latest.First, cell);
        else if (grid.Stretches.Count <= MostStretches)
            grid.Stretches.Add((cell, cell));
    }

    private static bool IsExact(Likelihood likelihood) => likelihood == Likelihood.Exact;

    private List<string> Names(IEnumerable<Grid> some) => [.. some.Select(grid => Varied(grid.Request)).Distinct()];

    private string Where(Grid grid)
    {
        var axes = Axes(grid.Request);
        var example = grid.Stretches[0].First;
        if (axes is [{ Quantity: { } quantity } axis] && grid.Stretches.Count <= MostStretches)
        {
            return $"changes at {quantity} " + Prose.List([.. grid.Stretches.Select(stretch => stretch.First.Index == stretch.Last.Index
                ? $"of {axis.Value(stretch.First)}"
                : $"from {axis.Value(stretch.First)} to {axis.Value(stretch.Last)}")]);
        }

        string setting = string.Join(", ", axes.Select(axis => axis.Describe(example)));
        return grid.Cells == 1
            ? $"changes with {setting}: {scale.Estimate(example.Effect)}"
            : $"changes in {Numbers.Count(grid.Changed)} of {Numbers.Count(grid.Cells)} settings, the first being {setting}";
    }

    private List<Axis> Axes(SensitivityRequest request)
    {
        static string Brief(double value) => Numbers.Brief(value, 4);
        List<Axis> axes = [];
        if (IsExact(request.Analysis.Likelihood) != IsExact(own.Settings.Likelihood))
            axes.Add(new("the likelihood", _ => IsExact(request.Analysis.Likelihood) ? "exact likelihoods" : "normal likelihoods"));
        if (request.LeaveOneOut)
            axes.Add(new("the study left out", c => c.HasOmittedIndex ? $"without {UserText.Quoted(c.OmittedStudy)}" : "all studies"));
        if (request.EffectSds is not null)
            axes.Add(new("the vague prior’s SD", cell => Brief(cell.Prior.Effect.Normal.Sd), "an SD"));
        else if (request.EffectPriors.Count > 0)
            axes.Add(new("the effect prior", cell => Prose.Of(cell.Prior.Effect)));
        if (request.HeterogeneityScales is not null)
            axes.Add(new("the heterogeneity prior", cell => Brief(cell.Prior.Heterogeneity.Scale()), "a scale"));
        else if (request.HeterogeneityPriors.Count > 0)
            axes.Add(new("the heterogeneity prior", cell => Prose.Of(cell.Prior.Heterogeneity)));
        if (request.PoolingProbabilities is not null)
            axes.Add(new("p(M1)", cell => Brief(Models.Probabilities(cell.Prior.ModelWeights)[0]), "a p(M1)"));
        else if (request.ModelWeights.Count > 0)
            axes.Add(new("the model weights", cell => Prose.Of(cell.Prior.ModelWeights)));
        return axes;
    }

    /// <param name="Quantity">What the values are, if they are numbers along a line.</param>
    private sealed record Axis(string Name, Func<SensitivityCell, string> Value, string? Quantity = null)
    {
        public string Describe(SensitivityCell cell) => Quantity is null ? Value(cell) : $"{Quantity} of {Value(cell)}";
    }

    private sealed class Grid(SensitivityRequest request)
    {
        public SensitivityRequest Request => request;

        public int Cells { get; set; }

        public int Changed { get; set; }

        /// <summary>Runs of consecutive cells in which the conclusion differs.</summary>
        public List<(SensitivityCell First, SensitivityCell Last)> Stretches { get; } = [];
    }
}
