using MetaBridge.Tables.Sheets;

namespace MetaBridge.Tables.Studies;

/// <summary>The user's choices of columns, laid over the names that are known anyway.</summary>
internal sealed class ColumnChoices
{
    private sealed record Choice(string Text, string Header, Meaning Meaning);

    private readonly List<Choice> choices = [];

    public ColumnChoices(IReadOnlyList<string> entries)
    {
        foreach (string entry in entries)
            choices.Add(Parse(entry));
    }

    public Meaning? MeaningOf(string name)
    {
        var known = ColumnNames.Lookup(name);
        foreach (var choice in choices)
        {
            if (Words.Fold(name) != Words.Fold(choice.Header))
                continue;

            // "estimate=logOR" keeps what the header says about scale and measure.
            bool saysMore = known is not null && (known.Role == choice.Meaning.Role
                || (choice.Meaning.Role == Role.Estimate && Family(known.Role) == Role.Estimate));
            return (saysMore ? known! : choice.Meaning) with { Rank = Header.Chosen };
        }

        foreach (var choice in choices)
        {
            if (known is not null && Family(known.Role) == Family(choice.Meaning.Role))
                return null;
        }

        return known;
    }

    /// <summary>Refuses a choice that names no column, or that takes a variance for a standard error.</summary>
    public void Check(Sheet sheet, Header header)
    {
        var problems = new List<Problem>();
        foreach (var choice in choices)
        {
            bool found = Enum.GetValues<Role>()
                .Any(role => header[role] is { } column && Words.Fold(column.Name) == Words.Fold(choice.Header));
            var known = ColumnNames.Lookup(choice.Header)?.Role;
            string? error = !found ? $"{sheet.Name} has no such column. Its columns are {header.Names()}."
                : (choice.Meaning.Role, known) is (Role.StandardError, Role.Variance) or (Role.Variance, Role.StandardError)
                    ? $"a column of that name holds {(known == Role.Variance ? "variances" : "standard errors")}. If this one does not, "
                        + "rename it."
                : null;
            if (error is not null)
                problems.Add(Problem.About(TableSetting.Column, choice.Text, error));
        }

        if (problems.Count > 0)
            throw new InputException(problems);
    }

    private Choice Parse(string entry)
    {
        string[] parts = entry.Split('=', 2, StringSplitOptions.TrimEntries);
        if (parts is not [var role, { Length: > 0 } header] || ColumnNames.Lookup(role) is not { } meaning)
            throw Refusal(entry, $"write role=header, where the role is one of {ColumnNames.Roles}.");
        if (choices.Find(c => c.Meaning.Role == meaning.Role || Words.Fold(c.Header) == Words.Fold(header)) is { } earlier)
            throw Refusal(entry, $"conflicts with {earlier.Text}.");
        return new Choice(entry, header, meaning);
    }

    private static InputException Refusal(string entry, string cause) => new([Problem.About(TableSetting.Column, entry, cause)]);

    /// <summary>Roles that stand in for each other, so that choosing a column for one sets the others' columns aside.</summary>
    private static Role Family(Role role) => role switch
    {
        Role.LinearEstimate or Role.Ratio => Role.Estimate,
        Role.LogStandardError or Role.Variance => Role.StandardError,
        _ => role,
    };
}
