using MetaBridge.Tables;
using MetaBridge.Workloads;

namespace MetaBridge.Cli.Options;

/// <summary>Knows which file, row or option each field of a request came from, so that errors point at what the user wrote.</summary>
/// <param name="holdsAnalysis">Whether the source holds an analysis alone, which a sensitivity request then wraps.</param>
internal sealed class Origin(IRequestSource source, bool holdsAnalysis)
{
    private const string Wrapper = "analysis.";

    /// <summary>By field, with a sensitivity request's analysis unwrapped.</summary>
    private readonly Dictionary<string, string> options = [];

    /// <summary>Records that an option sets a field, and passes its value on.</summary>
    public T From<T>(string option, string field, T value)
    {
        options[field] = option;
        return value;
    }

    /// <summary>Makes a plan, unless anything is wrong.</summary>
    /// <exception cref="InputException">With what could not be read and what the plan refused, together.</exception>
    public T Check<T>(Func<T> plan)
    {
        try
        {
            var planned = plan();
            return source.Problems.Count == 0 ? planned : throw Explain([]);
        }
        catch (InvalidRequestException refusal)
        {
            throw Explain(refusal.Errors);
        }
    }

    public InputException Explain(IReadOnlyList<FieldError> errors) =>
        new([.. source.Problems.Concat(errors.Select(Locate).OfType<Problem>()).DistinctBy(p => p.ToString()).OrderBy(p => p.Row)]);

    private Problem? Locate(FieldError error)
    {
        string field = error.Field.StartsWith(Wrapper, StringComparison.Ordinal) ? error.Field[Wrapper.Length..] : error.Field;
        string? setting = options.Keys.Where(key => IsWithin(field, key)).MaxBy(key => key.Length);
        if (setting == "success.direction")
            return new Problem(options[setting], "a success rule needs this option: higher or lower.", 0, error.Field);
        if (setting is not null)
        {
            string part = field[setting.Length..].Split('.')[^1].Replace('_', ' ');
            return new Problem(part is "" or ['[', ..] ? options[setting] : $"{options[setting]} ({part})", error.Description, 0,
                error.Field);
        }

        return source is StudyTable && OptionFor(field) is { } lacking
            ? new Problem(lacking, error.Description, 0, error.Field)
            : source.Locate(holdsAnalysis ? field : error.Field, error.Description);
    }

    /// <summary>The options for settings that a table may need and cannot hold.</summary>
    private static string? OptionFor(string field) => field switch
    {
        "prior" => "--effect-prior and --heterogeneity-prior",
        "prior.effect" => "--effect-prior",
        "prior.heterogeneity" => "--heterogeneity-prior",
        "measure" => "--measure",
        _ => null,
    };

    private static bool IsWithin(string field, string parent) =>
        field.StartsWith(parent, StringComparison.Ordinal) && (field.Length == parent.Length || field[parent.Length] is '.' or '[');
}
