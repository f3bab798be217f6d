using MetaBridge.Tables.Sheets;

namespace MetaBridge.Tables.Studies;

internal enum Side
{
    Unknown,
    Source,
    Target,
    LeftOut,
}

/// <summary>Divides a table's rows into source and target by their populations, or by their labels if it has none.</summary>
internal sealed class Sides
{
    private sealed class Population(string name)
    {
        public string Name { get; } = name;

        public int Studies { get; set; }

        public Side Side { get; set; }

        public override string ToString() => $"{Words.Quote(Name)} ({Studies} {(Studies == 1 ? "study" : "studies")})";
    }

    private readonly Layout layout;
    private readonly bool byLabel;
    private readonly bool sourcesNamed;
    private readonly Dictionary<string, Population> byName = [];
    private readonly List<Population> populations = [];

    public Sides(Layout layout, List<Row> rows, TableOptions options, List<Problem> problems)
    {
        (this.layout, byLabel, sourcesNamed) = (layout, layout.Header[Role.Population] is null, options.Sources.Count > 0);
        foreach (var row in rows)
        {
            if (NameOf(row) is not { } name)
                continue;
            if (!byName.TryGetValue(Words.Fold(name), out var population))
                populations.Add(byName[Words.Fold(name)] = population = new(name) { Side = sourcesNamed ? Side.LeftOut : Side.Source });
            population.Studies++;
        }

        int before = problems.Count;
        if (options.Targets.Count == 0)
        {
            problems.Add(new Problem(layout.Sheet.Name, $"the target is not known. {Choices()}")
            {
                Remedy = new(TableSetting.Target, "Name it", populations.ConvertAll(population => population.Name)),
            });
        }

        Assign(TableSetting.Target, options.Targets, Side.Target, problems);
        Assign(TableSetting.Source, options.Sources, Side.Source, problems);
        if (problems.Count == before && !populations.Exists(population => population.Side == Side.Source))
            problems.Add(
                new Problem(layout.Sheet.Name, $"every study is in the target, so there is no source to borrow from. {Choices()}"));
    }

    public Side Of(Row row) => NameOf(row) is { } name ? byName[Words.Fold(name)].Side : Side.Unknown;

    public void Tell(IReadingLog log)
    {
        string leftOut = On(Side.LeftOut);
        log.Note($"target {On(Side.Target)}; source {On(Side.Source)}{(leftOut.Length > 0 ? $"; left out {leftOut}" : "")}.");
        if (byLabel)
            return;
        foreach (var target in populations.FindAll(population => population.Side == Side.Target))
        {
            foreach (var other in populations)
            {
                if (other.Side == (sourcesNamed ? Side.LeftOut : Side.Source) && LookAlike(target.Name, other.Name))
                {
                    log.Warn(new(layout.Sheet.Name, $"{other} is not in the target, but looks like {Words.Quote(target.Name)}.")
                    {
                        Remedy = new(TableSetting.Target, "If it is the same, correct it, or add it", other.Name),
                    });
                }
            }
        }
    }

    /// <summary>Equal but for a slip of the keys or an ending, as "childern" and "child" are to "children".</summary>
    private static bool LookAlike(string first, string second)
    {
        var (a, b) = (Words.Letters(first), Words.Letters(second));
        return Math.Min(a.Length, b.Length) >= 4
            && (a.StartsWith(b, StringComparison.Ordinal) || b.StartsWith(a, StringComparison.Ordinal) || Words.Distance(a, b, 2) < 2);
    }

    private string? NameOf(Row row) =>
        byLabel ? layout.LabelOf(row) : layout.CellOf(row, Role.Population) is { IsMissing: false } cell ? cell.Text : null;

    private void Assign(TableSetting setting, IReadOnlyList<string> names, Side side, List<Problem> problems)
    {
        foreach (string name in names)
        {
            if (!byName.TryGetValue(Words.Fold(name), out var population))
                problems.Add(Problem.About(setting, name, $"not in {layout.Sheet.Name}. {Choices()}"));
            else if (population.Side == Side.Target && side == Side.Source)
                problems.Add(Problem.About(setting, name, "this is also the target."));
            else
                population.Side = side;
        }
    }

    private string On(Side side) => Words.List(populations.FindAll(population => population.Side == side).ConvertAll(Describe), 12);

    private string Choices()
    {
        const string NoColumn = "No column gives populations (population, subgroup or group)";
        string all = Words.List(populations.ConvertAll(Describe));
        return layout.Header[Role.Population] is { } column ? $"The populations in column {Words.Quote(column.Name)} are {all}."
            : layout.Header[Role.Study] is null ? $"{NoColumn}."
            : $"{NoColumn}, so a target can only be one of the studies: {all}.";
    }

    private string Describe(Population population) => byLabel ? Words.Quote(population.Name) : population.ToString();
}
