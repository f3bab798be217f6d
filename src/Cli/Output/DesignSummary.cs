using MetaBridge.App;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Cli.Output;

/// <summary>A design for a reader: the answer in words, each weighting's best size, and the assumptions.</summary>
internal sealed class DesignSummary(Utf8Output output) : CellWriter
{
    /// <summary>A grid of no more cells than this is shown whole.</summary>
    private const int MostShown = 40;

    private readonly List<DesignCell> cells = [];
    private DesignRequest request = new();
    private DesignAnswer? answer;
    private bool started;

    private DesignText Text => answer!.Text;

    public override void Begin(Job job)
    {
        request = job.Design;
        answer = new(request);
        cells.Clear();
    }

    public override void Write(CellBatch batch)
    {
        foreach (var cell in batch.DesignCells)
        {
            answer!.Add(cell);
            if (cells.Count <= MostShown)
                cells.Add(cell);
        }
    }

    public override void Finish()
    {
        if (cells.Count == 0)
            return;
        var prior = request.Analysis.Prior;
        string[] blocks =
        [
            answer!.Headline,
            .. answer.Paragraphs(),
            cells.Count <= MostShown ? EveryCell() : BestOfEachWeighting(),
            $"{string.Join(' ', Text.Assumptions())} The vague prior is {Prose.Of(prior.Effect)}, and the heterogeneity's is "
                + $"{Prose.Of(prior.Heterogeneity)}.",
        ];
        output.Write(started ? "\n" : "").WriteLine(Figures.Plain(string.Join("\n\n", blocks)));
        started = true;
    }

    private string EveryCell()
    {
        var table = new TextTable("l").Add(["Weights", Prose.Capitalised(Text.Unit), .. Headings(), "Meets goal"]);
        foreach (var cell in cells)
            table.Add([Prose.Of(cell.ModelWeights), Numbers.Count(cell.Size), .. Values(cell), cell.MeetsGoal ? "yes" : "no"]);
        return table.ToString();
    }

    private string BestOfEachWeighting()
    {
        var table = new TextTable("l").Add(["Weights", "Smallest", "All from", .. Headings()]);
        foreach (var (_, smallest, allFrom, nearest) in answer!.Weightings)
        {
            string size = smallest is null ? $"({Numbers.Count(nearest.Size)})" : Numbers.Count(smallest.Size);
            table.Add([Prose.Of(nearest.ModelWeights), size, allFrom is { } from ? Numbers.Count(from) : "-", .. Values(nearest)]);
        }
        string brackets = answer.Weightings.Any(verdict => verdict.Smallest is null) ? "A size in brackets fails, but comes nearest. " : "";
        return $"{table}\n\n{brackets}The grid has {Numbers.Count(request.Sizes.Count, "size")} from "
            + $"{Numbers.Count(request.Sizes.Min())} to {Text.Count(request.Sizes.Max())}; --csv or --json gives every cell.";
    }

    private IEnumerable<string> Headings() => Columns().Select(column => column.Heading);

    private IEnumerable<string> Values(DesignCell cell) => Columns().Select(column => column.Value(cell));

    private IEnumerable<DesignColumn> Columns() => DesignColumn.For(request, Text);
}
