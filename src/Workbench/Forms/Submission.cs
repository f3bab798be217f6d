using System.IO.Compression;
using MetaBridge.App;
using MetaBridge.Gateway;
using MetaBridge.Tables;
using MetaBridge.V1;
using MetaBridge.Wording;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.DependencyInjection;

namespace MetaBridge.Workbench.Forms;

/// <summary>What the page sends with a call: a file and the settings. It lasts as long as the call.</summary>
public sealed class Submission(string name, byte[] bytes, Fields fields, FileLimits limits)
{
    /// <summary>A byte of a workbook's XML, once it is a cell, a study and a row of the answer.</summary>
    private const long MemoryPerUnpackedByte = 8;

    private const int LongestName = 120;

    /// <summary>The gate has limited the body and holds it in memory, so no part of it need go to a temporary file.</summary>
    private static readonly FormOptions InMemory = new() { MemoryBufferThreshold = int.MaxValue, MultipartBodyLengthLimit = long.MaxValue };

    private InputFile? file;

    public string Name => name;

    public Fields Fields => fields;

    public Reading Reading { get; } = new();

    public string[] Targets => fields.All(nameof(TableSetting.Target));

    /// <exception cref="InputException">It is empty, or not in the encoding that was given.</exception>
    public InputFile File
    {
        get
        {
            if (file is null)
            {
                file = new InputFile(Name, bytes, limits, fields.Text(nameof(TableSetting.Encoding)));
                file.WarnOfEncoding(Reading);
            }

            return file;
        }
    }

    public static async Task<Submission> ReadAsync(HttpContext http)
    {
        var form = await FormOfAsync(http.Request);
        if (form?.Files["file"] is not { } sent)
            throw new InputException("File", "none arrived. Choose a table first.");
        var bytes = new byte[sent.Length];
        await using (var content = sent.OpenReadStream())
            await content.ReadExactlyAsync(bytes, http.RequestAborted);

        var caller = Caller.Of(http);
        long mostBytes = (long)http.RequestServices.GetRequiredService<NodeOptions>().MaxMessageMegabytes << 20;
        await caller.ReserveMemoryAsync(MemoryPerUnpackedByte * UnpackedBytes(bytes, mostBytes));
        string name = string.Concat(UserText.Clean(sent.FileName).EnumerateRunes().TakeLast(LongestName));
        return new(name, bytes, new Fields(form), new FileLimits(mostBytes, caller.Limits.Studies));
    }

    public Analysis Analysis()
    {
        var (table, settings) = fields.Checked((Table(), Settings()));
        var ofTables = Controls.Reading.Select(control => control.Name).Except([nameof(TableSetting.Encoding)])
            .Append(nameof(Setting.Measure));
        foreach (string unused in ofTables.Where(control => File.IsJson() && fields.Text(control) is not null))
            Reading.Warn($"{Controls.LabelOf(unused)} does not apply: {Name} is a JSON request, not a table.");
        return App.Analysis.Read(File, table, settings, Reading);
    }

    public TableOptions Table() => new()
    {
        Targets = Targets,
        Sources = fields.Lines(nameof(TableSetting.Source)),
        Measure = fields.Value(nameof(Setting.Measure), ParseMeasure),
        Analysis = fields.Text(nameof(TableSetting.Analysis)),
        Sheet = fields.Text(nameof(TableSetting.Sheet)),
        Columns = fields.Lines(nameof(TableSetting.Column)),
        Where = fields.Lines(nameof(TableSetting.Where)),
        ControlArms = fields.Lines(nameof(TableSetting.ControlArm)),
        DecimalMark = fields.Text(nameof(TableSetting.DecimalMark)) switch { "point" => '.', "comma" => ',', _ => null },
    };

    public SettingChoices Settings() => new()
    {
        Estimand = fields.Choice<Estimand>(nameof(Setting.Estimand)),
        Trial = fields.Text(nameof(Setting.Trial)),
        Likelihood = fields.Choice<Likelihood>(nameof(Setting.Likelihood)),
        Weights = Weights() is { } weights ? [weights] : [],
        EffectPriors = fields.OneOrNone(nameof(Setting.EffectPrior), ShortForms.EffectPrior),
        HeterogeneityPriors = fields.OneOrNone(nameof(Setting.HeterogeneityPrior), ShortForms.HeterogeneityPrior),
        Level = fields.Number(nameof(Setting.Level)),
        Direction = fields.Choice<Direction>(nameof(Setting.Benefit)),
        Threshold = fields.Effect(nameof(Setting.SuccessRatio), nameof(Setting.SuccessThreshold)),
        Probability = fields.Number(nameof(Setting.SuccessProbability)),
    };

    /// <summary>The model weights that hold if the page gives none. Their default is the same for every measure.</summary>
    public ModelWeights OwnWeights() =>
        (File.IsJson() ? App.Analysis.Read(File, new(), new(), new Reading()).Request.Prior?.ModelWeights : null)
        ?? Measure.OddsRatio.Describe().DefaultPrior().ModelWeights;

    private static async Task<IFormCollection?> FormOfAsync(HttpRequest request)
    {
        try
        {
            return request.HasFormContentType ? await request.ReadFormAsync(InMemory, request.HttpContext.RequestAborted) : null;
        }
        catch (Exception malformed) when (malformed is InvalidDataException or IOException)
        {
            return null;
        }
    }

    /// <summary>The gate saw only the packed size. The reader refuses an archive that is damaged or past the limit, unread.</summary>
    private static long UnpackedBytes(byte[] bytes, long limit)
    {
        try
        {
            if (bytes is not [(byte)'P', (byte)'K', ..])
                return 0;
            using var archive = new ZipArchive(new MemoryStream(bytes));
            long size = archive.Entries.Sum(entry => Math.Clamp(entry.Length, 0, limit + 1));
            return size <= limit ? size : 0;
        }
        catch (InvalidDataException)
        {
            return 0;
        }
    }

    private static Measure ParseMeasure(string text) =>
        Measures.Parse(text) is var measure && measure.IsKnown() ? measure : throw new FormatException("choose from the list.");

    /// <summary>The slider sets p(M1), and the other models share the rest as they do along the tipping curve.</summary>
    private ModelWeights? Weights()
    {
        var given = fields.Value(nameof(Setting.Weights), ShortForms.Weights);
        if (fields.Number(Controls.Pooling) is not { } pooling)
            return given;
        if (pooling is < 0 or > 1)
        {
            fields.Refuse(Controls.Pooling, "must be from 0 to 1.");
            return given;
        }

        var odds = given ?? OwnWeights();
        try
        {
            var moved = new Engine.ModelWeights(odds.CompletePooling, odds.EffectPooling, odds.HeterogeneityPooling, odds.Standalone)
                .WithPoolingProbability(pooling);
            return ShortForms.Weights(
                moved[Engine.Model.CompletePooling], moved[Engine.Model.EffectPooling], moved[Engine.Model.HeterogeneityPooling],
                moved[Engine.Model.Standalone]);
        }
        catch (ArgumentException)
        {
            // The request's own check says what is wrong with these.
            return given;
        }
    }
}
