using System.CommandLine;
using MetaBridge.App;
using MetaBridge.Tables;

namespace MetaBridge.Cli.Options;

/// <summary>The options that say how a table of studies is read.</summary>
internal sealed class StudyOptions(Command command)
{
    private readonly Option<string[]> target =
        command.Values("--target", "POPULATION", "The population of interest. Required for a table; may be repeated.");
    private readonly Option<string[]> source =
        command.Values("--source", "POPULATION", "A population to borrow from; may be repeated. Default: all others.");
    private readonly Option<string> measure =
        command.Value("--measure", Measures.Choices, "What the studies estimate. Default for counts: or.");
    private readonly Option<string> analysis =
        command.Value("--analysis", "N.N", "The analysis to take from a RevMan export, such as 1.7.");
    private readonly Option<string> sheet = command.Value("--sheet", "NAME", "The worksheet to read, by name or position.");
    private readonly Option<string[]> column =
        command.Values("--column", "ROLE=HEADER", "Names a column that is not recognised, as in control_total=N0; may be repeated.");
    private readonly Option<string[]> where =
        command.Values("--where", "HEADER=VALUE", "Keeps the rows with this value, or with != the others; may be repeated.");
    private readonly Option<string[]> controlArm =
        command.Values("--control-arm", "NAME", "What the table calls the control arm, wherever it stands; may be repeated.");
    private readonly Option<string> decimalMark =
        command.Value("--decimal", "point|comma", "The decimal mark, for a table in which 1,234 could be either number.");

    public TableOptions Read(Given given) => new()
    {
        Targets = given.Texts(target),
        Sources = given.Texts(source),
        Measure = Measures.Parse(given.Choice(measure) ?? ""),
        Analysis = given.Text(analysis),
        Sheet = given.Text(sheet),
        Columns = given.Texts(column),
        Where = given.Texts(where),
        ControlArms = given.Texts(controlArm),
        DecimalMark = given.Choice(decimalMark) switch { "point" => '.', "comma" => ',', _ => null },
    };

    public void WarnIfNoneApply(Given given, Terminal terminal, InputFile file)
    {
        if (file.IsJson())
        {
            given.WarnIfAny(terminal, $"{file.Name} is a JSON request, not a table.",
                target, source, measure, analysis, sheet, column, where, controlArm, decimalMark);
        }
    }
}
