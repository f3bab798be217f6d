using System.Text;
using Google.Protobuf;

namespace MetaBridge.Tables;

/// <summary>A request in a JSON file. It knows the line of each field, so that errors can point there.</summary>
public sealed class JsonRequest : IRequestSource
{
    private readonly string file;
    private readonly int firstLine;
    private readonly byte[] json;
    private readonly List<Problem> problems = [];
    private readonly Dictionary<string, int> lineOfField = [];
    private readonly HashSet<string> unreadFields = [];

    private JsonRequest(string file, int line, string text)
    {
        this.file = file;
        firstLine = line;
        json = Encoding.UTF8.GetBytes(text);
    }

    public IReadOnlyList<Problem> Problems => problems;

    /// <summary>The line of the file on which the request starts.</summary>
    public int Line => firstLine;

    /// <summary>Where an error about the whole request points.</summary>
    public string Place => $"{file}, line {firstLine}";

    /// <summary>The file's one request.</summary>
    public static JsonRequest Whole(InputFile file) => new(file.Name, 1, file.Text);

    /// <summary>One request for each line that is not blank or a comment.</summary>
    public static IEnumerable<JsonRequest> Lines(InputFile file)
    {
        using var lines = new StringReader(file.Text);
        for (int number = 1; lines.ReadLine()?.TrimStart('\uFEFF') is { } text; number++)
        {
            if (text.TrimStart() is not ([] or ['/', '/', ..]))
                yield return new JsonRequest(file.Name, number, text);
        }
    }

    /// <summary>Reads every field that can be read, and lists the others in <see cref="Problems"/>.</summary>
    /// <exception cref="InputException">The text is not a JSON object.</exception>
    public T Parse<T>()
        where T : IMessage, new()
    {
        problems.Clear();
        lineOfField.Clear();
        unreadFields.Clear();
        var reader = new JsonMessageReader(json, firstLine) { LineOfField = lineOfField };
        var message = (T)reader.Read(new T().Descriptor);
        foreach (var fault in reader.Faults)
            Add(fault);
        return reader.Faults is [.., { Field: "" }] ? throw new InputException([.. problems]) : message;
    }

    /// <summary>Whether the last <see cref="Parse{T}"/> met this field.</summary>
    public bool Has(string field) => lineOfField.ContainsKey(field);

    public Problem? Locate(string field, string description)
    {
        int? at = null;
        for (string path = field; path.Length > 0; path = path[..Math.Max(0, path.LastIndexOfAny(['.', '[']))])
        {
            if (unreadFields.Contains(path))
                return null;
            if (at is null && lineOfField.TryGetValue(path, out int found))
                at = found;
        }

        return unreadFields.Contains($"{field}.*") ? null : ProblemAt(new(field, description, at ?? firstLine));
    }

    private void Add(JsonFault fault)
    {
        problems.Add(ProblemAt(fault));
        unreadFields.Add(fault.Field);
        if (fault.Meant is not null)
            unreadFields.Add(fault.Meant);

        // An error about the parent as a whole, such as "no weight is above 0", may only follow from this one.
        unreadFields.Add($"{fault.Field[..Math.Max(0, fault.Field.LastIndexOf('.'))]}.*");
    }

    private Problem ProblemAt(JsonFault fault) =>
        new($"{file}, {fault.Position}{(fault.Field.Length == 0 ? "" : $": {fault.Field}")}", fault.Description, fault.Line, fault.Field);
}
