using MetaBridge.App;
using MetaBridge.Tables;
using MetaBridge.V1;

namespace MetaBridge.Cli.Tests;

/// <summary>The first release passes over the fields that it does not know. Its answers carry its engine's version.</summary>
public class OlderServerTests : CommandTest
{
    private readonly Terminal terminal = new(Stream.Null, TextWriter.Null);

    private static InputFile Table => InputFile.Open(Migraine, FileLimits.Default);

    [Theory]
    [InlineData(Estimand.Trial, true)]
    [InlineData(Estimand.PopulationMean, false)]
    public async Task An_answer_to_another_question_is_refused(Estimand estimand, bool refused)
    {
        var table = new TableOptions { Targets = ["children"] };
        var settings = new SettingChoices { Estimand = estimand };
        var analysis = Analysis.Read(Table, table, settings, terminal)
            .RunAsync((_, _) => Task.FromResult(new AnalyzeResponse { EngineVersion = "1.0.0" }), CancellationToken.None);
        var jobs = new SensitivityChoices { Settings = settings, LeaveOneOut = true }.Read(Table, table, terminal)
            .SubmitAsync((_, _) => Task.FromResult(new Job { EngineVersion = "1.0.0" }), CancellationToken.None);

        Assert.Equal(refused, await Record.ExceptionAsync(() => analysis) is InputException);
        Assert.Equal(refused, await Record.ExceptionAsync(() => jobs.ToListAsync(CancellationToken.None).AsTask()) is InputException);
    }

    [Fact]
    public async Task The_default_sensitivity_analysis_goes_on_without_the_exact_likelihood()
    {
        var requests = new SensitivityChoices().Read(Table, new TableOptions { Targets = ["children"] }, terminal);
        var jobs = requests.SubmitAsync((job, _) => Task.FromResult(new Job(job) { EngineVersion = "1.0.0" }), CancellationToken.None);
        var submitted = await jobs.ToListAsync(CancellationToken.None);
        Assert.Equal(requests.Jobs.SkipLast(1).Select(job => job.Sensitivity), submitted.Select(job => job.Sensitivity));
    }
}
