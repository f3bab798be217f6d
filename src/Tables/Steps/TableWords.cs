using MetaBridge.V1;

namespace MetaBridge.Tables.Steps;

/// <summary>Takes from a table the names that a report needs.</summary>
internal static class TableWords
{
    /// <summary>More names than this, or longer ones, would not read as part of a sentence.</summary>
    private const int MostNames = 3, LongestText = 500;

    public static Description Describe(Layout layout, List<Entry> entries)
    {
        string Populations(Side side) => layout.Header[Role.Population] is null
            ? ""
            : Joined(entries.Where(entry => entry.Side == side).Select(entry => entry.Population), MostNames);

        string ArmOf(Entry entry, Arm arm)
        {
            if (layout.Header[Role.ArmName] is { } column && layout.Header.Of(Arm.None).Count > 0 && !entry.Form.HasTwoArms)
                return (entry.Side == Side.TreatmentArm) == (arm == Arm.Treatment) ? entry.Row[column.Index].Text : "";
            bool comesFirst = (arm == Arm.Treatment) != entry.Row.IsReversed;
            return ArmOrder.NameOf(layout, entry.Row, comesFirst ? Arm.Treatment : Arm.Control);
        }

        string OnlyName(Arm arm)
        {
            string name = Joined(entries.Select(entry => ArmOf(entry, arm)), 1);
            return ArmNames.IsGeneric(name) ? "" : name;
        }

        return new Description
        {
            Endpoint = Joined(entries.Select(entry => layout.CellOf(entry.Row, Role.Outcome).Text).Append(layout.Endpoint), 1),
            Source = Populations(Side.Source),
            Target = Populations(Side.Target),
            Treatment = OnlyName(Arm.Treatment),
            Control = OnlyName(Arm.Control),
        };
    }

    private static string Joined(IEnumerable<string> names, int most)
    {
        var distinct = names.Where(name => name != "").DistinctBy(Words.Fold).ToList();
        if (distinct.Count > most)
            return "";
        string text = distinct.Count < 2 ? string.Concat(distinct) : $"{string.Join(", ", distinct[..^1])} and {distinct[^1]}";
        return text.Length <= LongestText ? text : "";
    }
}
