using MetaBridge.V1;

namespace MetaBridge.Cli.Tests;

/// <summary>The commands are read from examples/README.md, so that what a user copies is what is tested.</summary>
public class PublishedExampleTests : CommandTest
{
    /// <summary>Best and others (2021) give 0.51 [0.37, 0.99] at a weight of 0.7.</summary>
    [Fact]
    public async Task Mepolizumab_tips_at_the_published_weight()
    {
        var result = (await Example("mepolizumab", "--json")).Messages<AnalyzeResponse>().Single();
        var ratio = result.Effect.Ratio;
        Assert.Equal("0.51 [0.37, 0.99]", $"{ratio.Median:F2} [{ratio.Lower:F2}, {ratio.Upper:F2}]");
        Assert.Equal(0.697, SuccessTipsAt(result), 0.0005);

        // Lower is better, so the probability of benefit is the lower tail: 1 - 0.0246 in the reference integration.
        string text = (await Example("mepolizumab")).Output;
        Assert.Contains("P(IRR < 1) is 0.9754, and must be at least 0.975", text);
        Assert.DoesNotContain("P(IRR > 1)", text);
    }

    /// <summary>The expected values are those of tests/reference/trials.jsonl.</summary>
    [Fact]
    public async Task Belimumab_borrows_for_the_one_trial_in_children()
    {
        var result = (await Example("belimumab", "--json")).Messages<AnalyzeResponse>().Single();
        Assert.Equal(0.4686220400637722, result.Effect.Median, 1e-7);
        Assert.Equal(0.600, SuccessTipsAt(result), 0.0005);
        Assert.Contains("This is the true odds ratio in the trial \"PLUTO\".", (await Example("belimumab")).Output);
    }

    [Fact]
    public async Task The_placebo_arms_in_Crohns_disease_are_worth_42_patients()
    {
        var prior = (await Example("crohn", "--json")).Messages<DerivePriorResponse>().Single();
        Assert.Equal(41.874985, prior.EffectiveSampleSize.Elir, 0.004);
        Assert.Equal(19.421838920459415, prior.Prediction.Sd, 2e-6);
        Assert.Matches("Worth to one new trial +41.9 patients", (await Example("crohn")).Output);
    }

    /// <summary>The sample size is that of tests/reference/exact.jsonl, and RBesT gives a mean response of 0.26.</summary>
    [Fact]
    public async Task The_placebo_arms_in_spondylitis_give_a_beta_mixture_worth_37_patients()
    {
        var prior = (await Example("spondylitis", "--json")).Messages<DerivePriorResponse>().Single();
        Assert.Equal(36.994868, prior.EffectiveSampleSize.Elir, 0.004);
        Assert.Equal(0.26, prior.Mixture.BetaMixture.Components.Sum(part => part.Weight * part.A / (part.A + part.B)), 0.005);
        Assert.Contains("with exact likelihoods", (await Example("spondylitis")).Output);
    }

    private static double SuccessTipsAt(AnalyzeResponse result) =>
        result.TippingPoints.Single(tip => tip.Criterion == Criterion.Success).PoolingProbability;

    private async Task<Outcome> Example(string name, string format = "")
    {
        string path = $"examples/{name}.csv";
        string command = File.ReadAllText(Repository.PathOf("examples/README.md")).Split('`')
            .Single(piece => piece.StartsWith("metabridge ", StringComparison.Ordinal) && piece.Contains(path));
        string[] parts = command["metabridge ".Length..].Split(path);
        return (await Run(parts[0], Repository.PathOf(path), parts[1], format)).Succeeded();
    }
}
