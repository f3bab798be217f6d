using MetaBridge.V1;

namespace MetaBridge.Wording;

/// <summary>How one weighting fares over the sizes of a design.</summary>
/// <param name="Smallest">Its smallest size that meets the goal, if any does.</param>
/// <param name="AllFrom">The size from which every size of the grid meets the goal, if the largest does.</param>
/// <param name="Nearest">The size that falls least short of the goal.</param>
public sealed record WeightingVerdict(int Weighting, DesignCell? Smallest, int? AllFrom, DesignCell Nearest);

/// <summary>What a design was run to learn: the smallest trial that meets the goal, and its price. It hears each cell once.</summary>
/// <param name="request">With its defaults filled in.</param>
public sealed class DesignAnswer(DesignRequest request)
{
    private const double PromisedError = 1e-6;

    private readonly int weightings = Math.Max(1, request.ModelWeights.Count);
    private readonly SortedDictionary<int, Track> tracks = [];
    private DesignCell? mostPowerful, safest;
    private double largestError;
    private int cells;

    public DesignText Text { get; } = new(request);

    /// <summary>The smallest design that meets the goal, with the least type I error among those. If there is none, the nearest.</summary>
    public DesignCell? Featured { get; private set; }

    public IEnumerable<WeightingVerdict> Weightings => tracks.Select(track => new WeightingVerdict(
        track.Key, track.Value.Smallest, track.Value.AllFrom, track.Value.Nearest!));

    public string Headline => Featured switch
    {
        null => "No size has been computed.",
        { MeetsGoal: true } best => $"The smallest design {Among} that meets the goal has "
            + $"{Text.Size(best)}, {Text.Borrowing(best.ModelWeights)}. It has {Text.Figures(best)}.",
        _ => $"No design {Among} meets the goal: {Failure()}.",
    };

    private DesignGoal Goal => request.Goal;

    private string Among => cells == request.Sizes.Count * weightings ? "in the grid" : "among those computed";

    /// <summary>What follows the headline.</summary>
    public IEnumerable<string> Paragraphs()
    {
        if (Featured is not { } best)
            yield break;
        yield return $"The goal is {Text.Goal}.";
        yield return best.MeetsGoal ? string.Join(' ', new[] { Stability(best), Saving(best) }.OfType<string>()) : Nearest(best);
        yield return string.Join(' ', new[] { Drift(best), PlainTest(best) }.OfType<string>());
        if (largestError > PromisedError)
        {
            yield return $"Some probabilities may be wrong by as much as {Numbers.Brief(largestError, 2)}, which is more than the promised "
                + "0.000001. Each cell’s numerical error is in the CSV and the JSON.";
        }
    }

    public void Add(DesignCell cell)
    {
        cells++;
        largestError = Math.Max(largestError, cell.NumericalError);
        if (!tracks.TryGetValue(cell.Index % weightings, out var track))
            tracks[cell.Index % weightings] = track = new();
        track.Add(cell, IsBetter(cell, track.Nearest));
        if (IsBetter(cell, Featured))
            Featured = cell;
        if (cell.JudgedError(Goal) <= Goal.TypeOneError && !(mostPowerful?.JudgedPower(Goal) >= cell.JudgedPower(Goal)))
            mostPowerful = cell;
        if (cell.JudgedPower(Goal) >= Goal.Power && !(safest?.JudgedError(Goal) <= cell.JudgedError(Goal)))
            safest = cell;
    }

    private bool IsBetter(DesignCell cell, DesignCell? other) => other is null || Rank(cell).CompareTo(Rank(other)) < 0;

    /// <summary>The power that is missing and the error that is too much count alike.</summary>
    private (double Shortfall, int Size, double Error) Rank(DesignCell cell) => (
        Math.Max(0, Goal.Power - cell.JudgedPower(Goal)) + Math.Max(0, cell.JudgedError(Goal) - Goal.TypeOneError),
        cell.Size,
        cell.JudgedError(Goal));

    private string Failure() => (mostPowerful, safest) switch
    {
        (null, null) => "every one has too little power, and too large a type I error",
        (null, _) => "every one has too large a type I error",
        (_, null) => "none has enough power",
        _ => "those with enough power have too large a type I error",
    };

    private string Nearest(DesignCell nearest)
    {
        List<string> sentences = [$"The nearest has {Describe(nearest)}."];
        if (mostPowerful is not null && mostPowerful != nearest)
            sentences.Add($"The most powerful within the bound on the error has {Describe(mostPowerful)}.");
        if (safest is not null && safest != nearest)
            sentences.Add($"Of those with enough power, the least error is with {Describe(safest)}.");
        sentences.Add(mostPowerful is null ? "Try less borrowing, or a stricter success rule." : "Try larger sizes.");
        return string.Join(' ', sentences);

        string Describe(DesignCell cell) => $"{Text.Size(cell)}, {Text.Borrowing(cell.ModelWeights)}: {Text.Figures(cell)}";
    }

    private string Stability(DesignCell best)
    {
        var track = tracks[best.Index % weightings];
        string allFrom = track.AllFrom switch
        {
            null => $"With those weights the largest size, {Numbers.Count(track.LargestFailure)}, does not meet it.",
            { } size when size > best.Size =>
                $"With those weights some larger sizes fail it; all from {Text.Count(size)} up meet it, as far as the grid goes.",
            _ when best.Size == request.Sizes.Max() => "It is the largest size in the grid.",
            _ => "With those weights every larger size in the grid meets it too.",
        };
        return best.Size == request.Sizes.Min() ? $"{allFrom} No smaller size was tried." : allFrom;
    }

    private string? Saving(DesignCell best)
    {
        if (DesignText.BorrowsNothing(best.ModelWeights))
            return tracks.Count > 1 ? $"No weighting that borrows saves any {Text.Unit} within these bounds." : null;
        if (tracks.Values.FirstOrDefault(track => DesignText.BorrowsNothing(track.Nearest!.ModelWeights)) is not { } plain)
            return "To see the saving, add the weighting with no borrowing: M4 alone.";
        if (plain.Smallest is not { } alone)
            return $"With no borrowing, no size up to {Text.Count(plain.LargestFailure)} meets it.";
        int saved = alone.Size - best.Size;
        return $"With no borrowing it takes {Text.Count(alone.Size)}, at a type I error of {Text.Error(alone.TypeOneError)}, "
            + (saved == 0 ? "so borrowing saves none." : $"so borrowing saves {Numbers.Count(saved)} ({100.0 * saved / alone.Size:0}%).");
    }

    private string? Drift(DesignCell cell)
    {
        if (request.Controls is not { } controls || !Text.ShowsGreatestError)
            return null;
        int worst = cell.TypeOneErrors.IndexOf(cell.GreatestTypeOneError);
        return $"Over true {Text.ControlName}s from {Text.Control(controls.From)} to {Text.Control(controls.To)}, its "
            + $"greatest type I error is {Text.Error(cell.GreatestTypeOneError)}, "
            + $"at {Text.Control(worst < 0 ? request.Trial.Control() : controls.At(worst))}.";
    }

    private string PlainTest(DesignCell cell) =>
        $"A plain test of the trial alone, allowed {(request.IsContrast() ? "that greatest" : "the same")} type I error, "
        + $"has a power of {DesignText.Percent(cell.PlainPower)} at that size"
        + (Text.HoldsUnderDrift ? $" and the assumed {Text.ControlName}, where the design has {Text.Power(cell.Power)}." : ".");

    private sealed class Track
    {
        private readonly List<int> meeting = [];

        public DesignCell? Nearest { get; private set; }

        public DesignCell? Smallest => Nearest is { MeetsGoal: true } ? Nearest : null;

        public int LargestFailure { get; private set; }

        public int? AllFrom => meeting.Where(size => size > LargestFailure).Min(size => (int?)size);

        public void Add(DesignCell cell, bool isNearest)
        {
            if (isNearest)
                Nearest = cell;
            if (cell.MeetsGoal)
                meeting.Add(cell.Size);
            else
                LargestFailure = Math.Max(LargestFailure, cell.Size);
        }
    }
}
