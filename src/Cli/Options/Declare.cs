using System.CommandLine;

namespace MetaBridge.Cli.Options;

/// <summary>Declares options on a command, in the order in which its help lists them.</summary>
internal static class Declare
{
    public static Option<bool> Flag(this Command command, string name, string description) =>
        command.Declared(new Option<bool>(name) { Description = description, Arity = ArgumentArity.Zero });

    public static Option<string> Value(this Command command, string name, string helpName, string description) =>
        command.Declared(new Option<string>(name) { Description = description, HelpName = helpName });

    /// <summary>An option that may be given more than once.</summary>
    public static Option<string[]> Values(this Command command, string name, string helpName, string description) =>
        command.Declared(new Option<string[]>(name) { Description = description, HelpName = helpName });

    public static Argument<string> Argument(this Command command, string name, string description)
    {
        var argument = new Argument<string>(name) { Description = description };
        command.Add(argument);
        return argument;
    }

    private static T Declared<T>(this Command command, T option)
        where T : Option
    {
        command.Add(option);
        return option;
    }
}
