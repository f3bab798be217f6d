using MetaBridge.V1;

namespace MetaBridge.Wording;

/// <summary>One figure of a design's cell, as the terminal and the report tabulate it.</summary>
public sealed record DesignColumn(string Heading, Func<DesignCell, string> Value)
{
    /// <summary>Those that apply to a request whose defaults are filled in.</summary>
    public static IEnumerable<DesignColumn> For(DesignRequest request, DesignText text)
    {
        yield return new("Power", cell => text.Power(cell.Power));
        if (text.HoldsUnderDrift)
            yield return new("Least power", cell => text.Power(cell.JudgedPower(request.Goal)));
        yield return new("Type I error", cell => text.Error(cell.TypeOneError));
        if (text.ShowsGreatestError)
            yield return new("Greatest error", cell => text.Error(cell.GreatestTypeOneError));
        yield return new("Plain test", cell => DesignText.Percent(cell.PlainPower));
        if (request.IsContrast())
            yield break;
        yield return new("Assurance", cell => DesignText.Percent(cell.Assurance));
        if (request.Trial.Binary is null)
            yield return new("Boundary", cell => cell.HasBoundary ? text.Scale.Value(cell.Boundary) : "none");
    }
}
