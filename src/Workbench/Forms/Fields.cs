using MetaBridge.App;
using MetaBridge.Tables;
using Microsoft.AspNetCore.Http;

namespace MetaBridge.Workbench.Forms;

/// <summary>Reads a form's values, and collects every one that is malformed.</summary>
public sealed class Fields(IFormCollection form)
{
    private readonly List<Problem> problems = [];

    public string[] All(string name) => [.. form[name].OfType<string>()];

    public string? Text(string name) => form[name].ToString().Trim() is { Length: > 0 } text ? text : null;

    public string[] Lines(string name) =>
        form[name].ToString().Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    /// <param name="parse">Throws a <see cref="FormatException"/> that says what to write.</param>
    public T? Value<T>(string name, Func<string, T> parse)
    {
        try
        {
            return Text(name) is { } text ? parse(text) : default;
        }
        catch (FormatException wrong)
        {
            Refuse(name, wrong.Message);
            return default;
        }
    }

    public IReadOnlyList<T> OneOrNone<T>(string name, Func<string, T> parse)
        where T : class => Value(name, parse) is { } value ? [value] : [];

    public double? Number(string name) => Value<double?>(
        name, text => ShortForms.NumbersIn(text) is [var number] ? number : throw new FormatException("write one number, as in 0.9."));

    /// <summary>An effect that has two fields: one for a ratio, and one for the analysis scale.</summary>
    public Threshold? Effect(string ratioName, string otherName)
    {
        double? ratio = Number(ratioName);
        double? other = Number(otherName);
        if (ratio is not null && other is not null)
            Refuse(ratioName, $"fill in this or “{Controls.LabelOf(otherName)}”, not both.");
        return ratio is not null ? new(ratio.Value, ThresholdScale.Ratio) : other is not null ? new(other.Value) : null;
    }

    public T Choice<T>(string name)
        where T : struct, Enum => Value(
        name, text => Enum.GetNames<T>().Contains(text) ? Enum.Parse<T>(text) : throw new FormatException("choose from the list."));

    public void Refuse(string name, string description) => problems.Add(new(Controls.LabelOf(name), description));

    /// <summary>Passes on what was read, unless any value was malformed.</summary>
    /// <exception cref="InputException">With all of them.</exception>
    public T Checked<T>(T read) => problems.Count == 0 ? read : throw new InputException([.. problems]);
}
