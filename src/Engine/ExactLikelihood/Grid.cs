namespace MetaBridge.Engine;

/// <summary>Panels of mu by a rule for tau. A row is a node of tau.</summary>
internal sealed class Grid
{
    // 20 MB for each population. A half-Cauchy prior on hundreds of large studies needs about a third of this.
    private const int MostTiles = 10_000;

    public Grid(IReadOnlyList<Panel> muPanels, TauRule rule)
    {
        if (muPanels.Count * rule.Panels > MostTiles)
            throw new ArithmeticException("The data and the priors span too many scales for an exact likelihood. Narrow the priors.");
        MuPanels = muPanels;
        Rule = rule;
        RowsInPanel = Tile.Rows(TauPanel(0));
        MuEdges = [.. muPanels.Select(panel => panel.From), muPanels[^1].To];
        Mus = new double[muPanels.Count * Tile.Columns];
        for (int panel = 0; panel < muPanels.Count; panel++)
            Tile.Mus(muPanels[panel]).CopyTo(Mus, panel * Tile.Columns);
    }

    /// <summary>The tile of a likelihood that is 1 everywhere.</summary>
    public static double[] Zeros { get; } = new double[TauRule.Order * Tile.Columns];

    public IReadOnlyList<Panel> MuPanels { get; }

    public double[] MuEdges { get; }

    /// <summary>At [16 panel + column].</summary>
    public double[] Mus { get; }

    public TauRule Rule { get; }

    public int RowsInPanel { get; }

    public int Rows => Rule.Panels * RowsInPanel;

    public Panel TauPanel(int panel) => new(Rule.Edges[panel], Rule.Edges[panel + 1]);

    public int TileIndex(int muPanel, int tauPanel) => muPanel * Rule.Panels + tauPanel;

    /// <summary>A population's log likelihood on every tile.</summary>
    public double[]?[] Tiles(StudyGroup studies, CancellationToken cancellation)
    {
        var tiles = new double[MuPanels.Count * Rule.Panels][];
        for (int muPanel = 0; muPanel < MuPanels.Count; muPanel++)
        {
            for (int tauPanel = 0; tauPanel < Rule.Panels; tauPanel++)
                tiles[TileIndex(muPanel, tauPanel)] = studies.Surface.At(MuPanels[muPanel], TauPanel(tauPanel), cancellation)!;
        }
        return tiles;
    }
}
