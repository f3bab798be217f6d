using System.CommandLine;
using System.Globalization;
using MetaBridge.App;
using MetaBridge.Tables;

namespace MetaBridge.Cli.Options;

/// <summary>The options that the user gave. Values are converted here, so that every bad one is named at once and in our words.</summary>
internal sealed class Given(ParseResult parsed)
{
    private readonly List<Problem> problems = [];

    public bool Has(Option option) => parsed.GetResult(option) is { Implicit: false };

    public bool Flag(Option<bool> option) => Has(option) && parsed.GetValue(option);

    public string? Text(Option<string> option) => Has(option) ? parsed.GetValue(option) : null;

    public string[] Texts(Option<string[]> option) => Has(option) ? parsed.GetValue(option)! : [];

    public string Text(Argument<string> argument) => parsed.GetRequiredValue(argument);

    public string[] Texts(Argument<string[]> argument) => parsed.GetRequiredValue(argument);

    public double? Number(Option<string> option)
    {
        if (Text(option) is not { } text)
            return null;
        if (ShortForms.NumbersIn(text) is [var number])
            return number;
        Refuse($"{option.Name} {text}", "must be a number, with a decimal point.");
        return null;
    }

    /// <summary>A whole number, which may be written as 1e6.</summary>
    public decimal? Whole(Option<string> option, decimal least, decimal most)
    {
        if (Text(option) is not { } text)
            return null;
        if (decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value)
            && decimal.IsInteger(value) && value >= least && value <= most)
            return value;
        Refuse($"{option.Name} {text}", $"must be a whole number from {least} to {most}.");
        return null;
    }

    /// <summary>The value in lower case, if it is one of those that the option's help name lists between bars.</summary>
    public string? Choice(Option<string> option)
    {
        string? text = Text(option);
        if (text is null || option.HelpName!.Split('|').Contains(text.ToLowerInvariant()))
            return text?.ToLowerInvariant();
        Refuse($"{option.Name} {text}", $"must be one of {option.HelpName.Replace("|", ", ")}.");
        return null;
    }

    public T? Value<T>(Option<string> option, Func<string, T> parse)
        where T : class => Text(option) is { } text ? Convert(option, text, parse) : null;

    public List<T> Values<T>(Option<string[]> option, Func<string, T> parse)
        where T : class
    {
        var values = new List<T>();
        foreach (string text in Texts(option))
        {
            if (Convert(option, text, parse) is { } value)
                values.Add(value);
        }

        return values;
    }

    public void Refuse(string option, string description) => problems.Add(new Problem(option, description));

    public void RefuseTogether(Option first, Option second)
    {
        if (Has(first) && Has(second))
            Refuse(first.Name, $"cannot be given together with {second.Name}.");
    }

    public void WarnIfAny(Terminal terminal, string reason, params Option[] options)
    {
        foreach (var option in options)
        {
            if (Has(option))
                terminal.Warn($"{option.Name} does not apply: {reason}");
        }
    }

    /// <exception cref="InputException">An option was refused.</exception>
    public void ThrowIfBad()
    {
        if (problems.Count > 0)
            throw new InputException(problems);
    }

    private T? Convert<T>(Option option, string text, Func<string, T> parse)
        where T : class
    {
        try
        {
            return parse(text);
        }
        catch (FormatException e)
        {
            Refuse($"{option.Name} {text}", e.Message);
            return null;
        }
    }
}
