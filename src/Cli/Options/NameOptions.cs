using System.CommandLine;
using MetaBridge.V1;

namespace MetaBridge.Cli.Options;

/// <summary>The options that give a report its words.</summary>
internal sealed class NameOptions(Command command)
{
    private readonly Option<string> title = command.Value("--title", "TEXT", "The report's title.");
    private readonly Option<string> endpoint = command.Value("--endpoint", "TEXT", "What was measured, such as \"pain-free at 2 hours\".");
    private readonly Option<string> source = command.Value("--source-name", "TEXT", "The source population's name. Default: the table's.");
    private readonly Option<string> target = command.Value("--target-name", "TEXT", "The target population's name. Default: the table's.");
    private readonly Option<string> treatment = command.Value("--treatment-name", "TEXT", "The treatment's name. Default: the table's.");
    private readonly Option<string> control = command.Value("--control-name", "TEXT", "The control's name. Default: the table's.");

    public Description? Read(Given given)
    {
        var names = new Description
        {
            Title = given.Text(title) ?? "",
            Endpoint = given.Text(endpoint) ?? "",
            Source = given.Text(source) ?? "",
            Target = given.Text(target) ?? "",
            Treatment = given.Text(treatment) ?? "",
            Control = given.Text(control) ?? "",
        };
        return names.Equals(new Description()) ? null : names;
    }
}
