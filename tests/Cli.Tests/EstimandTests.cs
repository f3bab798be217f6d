using MetaBridge.V1;

namespace MetaBridge.Cli.Tests;

public class EstimandTests : CommandTest
{
    private const string Arms = "study,arm,r,n\nA,placebo,23,107\nB,placebo,12,44\nNew,placebo,1,6\nNew,secukinumab,14,24\n";

    /// <summary>120/200 against 80/200 is a clear trial, but one trial cannot pin down its population's mean.</summary>
    [Fact]
    public async Task One_target_study_gets_a_warning_and_its_own_effect_beside_the_mean()
    {
        string file = Save("t.csv", $"{Header}A,adults,50,100,40,100\nB,children,120,200,80,200\n");
        string[] command = ["analyze", file, "--target children --weights 0,0,0,1"];
        var unchosen = (await Run(command)).Succeeded();
        Assert.Equal("Target effect: OR 2.18 [0.73, 5.92]", Rounded(unchosen.Lines[0]));
        Assert.Contains("own effect is OR 2.23 [1.50, 3.32]", Rounded(unchosen.Output));
        Assert.Contains("warning: There is one target study", unchosen.Error);

        var trial = (await Run([.. command, "--estimand trial"])).Succeeded();
        Assert.Equal("Trial effect: OR 2.23 [1.50, 3.32]", Rounded(trial.Lines[0]));
        Assert.DoesNotContain("warning", trial.Error + (await Run([.. command, "--estimand population"])).Error);
    }

    [Fact]
    public async Task A_named_trial_is_estimated_as_its_own_shrinkage_estimate()
    {
        var all = (await Run("analyze", Migraine, "--target children --json")).Messages<AnalyzeResponse>().Single();
        var trial = (await Run("analyze", Save("t.csv", File.ReadAllText(Migraine).Replace("Ueberall (1999)", "Ueberall")),
            "--target children --trial UEBERALL --json")).Messages<AnalyzeResponse>().Single();
        Assert.Equal((Estimand.Trial, "Ueberall"), (trial.Settings.Estimand, trial.TargetStudies[^1].Label));
        Assert.Equal(all.TargetStudies[0].Shrinkage.Median, trial.Effect.Median, 1e-7);
        Assert.Equal(all.Effect.Median, trial.PopulationMean.Median, 1e-7);
    }

    [Fact]
    public async Task A_fault_keeps_its_row_when_studies_are_rearranged()
    {
        string file = Save("t.csv", $"{Header}A,adults,3,20,4,20\nB,children,30,20,4,20\nC,children,3,20,4,20\nD,teens,3,20,4,20\n");
        (await Run("analyze", file, "--target children --trial B")).Refused(2, "t.csv, row 3");
        (await Run("analyze", file, "--each-target")).Refused(2, "t.csv, row 3");
    }

    [Fact]
    public async Task A_table_with_a_treated_arm_is_a_contrast_in_every_format()
    {
        string[] command = ["analyze", Save("t.csv", Arms), "--benefit higher --success-ratio 1.2 --treatment-prior normal:0,3"];
        var result = (await Run([.. command, "--json"])).Messages<AnalyzeResponse>().Single();
        Assert.Equal((Estimand.Contrast, 3, Math.Log(1.2)),
            (result.Settings.Estimand, result.Settings.TreatmentPrior.Normal.Sd, result.Settings.Success.Threshold));
        Assert.Contains("the odds ratio of \"secukinumab\" against \"placebo\"", (await Run(command)).Output);

        var rows = CsvRows.Of(await Run([.. command, "--csv"]));
        var arm = rows.Single(row => row["quantity"] == "treatment_arm");
        Assert.Equal(Math.Log(14 / 10.0), arm.Number("value"), 1e-12);
        Assert.Equal(1 / (1 + Math.Exp(-arm.Number("median"))), arm.Number("natural_median"), 1e-12);
        Assert.Equal("contrast", rows.Single(row => row["quantity"] == "estimand")["label"]);
    }

    [Fact]
    public async Task Every_rule_must_be_met_and_is_echoed_as_a_ratio()
    {
        // The posterior median is 1.402, so it beats 1.3 with more than even odds, and 1.5 with less.
        string[] command = ["analyze", Migraine, "--target children --benefit higher"];
        Assert.Matches("Success +met", (await Run([.. command, "--also ratio:1.3,0.5"])).Output);
        var failing = await Run([.. command, "--also ratio:1.5,0.5 --json"]);
        Assert.True(failing.Messages<AnalyzeResponse>().Single().Success is { Met: false, Probability: > 0.975 });
        Assert.Contains("Success is P(OR > 1) >= 0.975 and P(OR > 1.5) >= 0.5.", failing.Error);
        Assert.Contains("Success is P(OR > 3.32) >= 0.975.", (await Run([.. command, "--success-threshold 1.2 --csv"])).Error);
    }

    [Fact]
    public async Task One_arms_threshold_is_typed_and_shown_as_a_proportion()
    {
        string[] command = ["analyze", Save("t.csv", "study,r,n\nA,23,107\nB,12,44\n"), "--target B --trial B --benefit lower"];
        string text = (await Run([.. command, "--success-natural 0.4"])).Succeeded().Output;
        Assert.Contains("P(proportion < 0.4) is", text);
        Assert.DoesNotContain("interval includes", text);
        (await Run([.. command, "--success-natural 40"])).Refused(2, "--success-natural: a proportion must be between 0 and 1");
        (await Run([.. command, "--success-ratio 1.2"])).Refused(2, "--success-ratio: the effect is a proportion");
    }

    [Theory]
    [InlineData("--trial Nobody", "--trial: no target study is called \"Nobody\". They are \"Ueberall (1999)\"")]
    [InlineData("--estimand contrast", "--estimand")]
    [InlineData("--benefit higher --success-ratio 0", "--success-ratio: an odds ratio must be above 0")]
    [InlineData("--benefit higher --success-natural 0.3", "--success-natural: the effect is an odds ratio")]
    [InlineData("--benefit higher --success-ratio 1.2 --success-threshold 1", "--success-ratio: cannot be given together")]
    [InlineData("--benefit higher --also ratio:1.2,2", "--also (probability)")]
    [InlineData("--benefit higher --also 1.2", "--also 1.2: write ratio:R,P")]
    [InlineData("--also ratio:1.2,0.5", "--benefit: a success rule needs")]
    [InlineData("--treatment-prior normal:0,1", "--treatment-prior")]
    [InlineData("--heterogeneity-prior fixed:-1", "--heterogeneity-prior (value)")]
    [InlineData("--source-prior normal:0.3,0.1", "--heterogeneity-prior")]
    [InlineData("--each-target", "--each-target: cannot be given together with --target")]
    public async Task A_bad_choice_is_named_by_its_option(string options, string error) =>
        (await Run("analyze", Migraine, "--target children", options)).Refused(2, error);

    [Fact]
    public async Task Each_target_gives_what_each_population_gives_on_its_own()
    {
        var each = (await Run("analyze", Migraine, "--each-target --json --plots", Folder)).Messages<AnalyzeResponse>();
        Assert.Equal(["adolescents", "children"], each.Select(result => result.Settings.Description.Target));
        foreach (var result in each)
        {
            var alone = await Run("analyze", Migraine, $"--target {result.Settings.Description.Target} --json");
            Assert.Equal(alone.Messages<AnalyzeResponse>().Single().Effect, result.Effect);
        }

        Assert.Contains(Directory.GetFiles(Folder, "*.svg"), path => File.ReadAllText(path).Contains("1.402 [1.003, 2.399]"));
        Assert.Matches(@"children +3 +1\.740 \[.*\] +1\.402 \[", (await Run("analyze", Migraine, "--each-target")).Output);
        (await Run("analyze", Migraine, "--each-target --source children")).Refused(2, Migraine + ": it has only one population");
    }

    [Fact]
    public async Task A_report_names_its_file_and_populations_and_changes_no_result()
    {
        string file = Save("trials.csv", File.ReadAllText(Migraine));
        string[] command = ["analyze", file, "--target children --endpoint pain-free --json"];
        var reported = (await Run([.. command, "--report", PathOf("r.html")])).Succeeded();
        Assert.Equal((await Run(command)).Output, reported.Output);

        string checksum = Convert.ToHexStringLower(System.Security.Cryptography.SHA256.HashData(File.ReadAllBytes(file)));
        string html = File.ReadAllText(PathOf("r.html"));
        Assert.All(["trials.csv", checksum, "pain-free", "adolescents"], part => Assert.Contains(part, html));
        Assert.DoesNotContain(Folder, html);
    }

    private static string Rounded(string text) =>
        System.Text.RegularExpressions.Regex.Replace(text, @"\d\.\d{3}", number => $"{double.Parse(number.Value, provider: null):F2}");
}
