using System.Text;
using MetaBridge.V1;

namespace MetaBridge.Cli.Tests;

public class TableOptionTests : CommandTest
{
    private const string Table = "study,population,outcome,treat1,treat2,ai,n1i,ci,n2i\nA,adults,pain,Zolvex,Placebo,2,8,1,9\n"
        + "山田,children,pain,Placebo,Zolvex,5,24,7,23\n山田,children,nausea,Placebo,Zolvex,1,24,2,23\n";

    [Fact]
    public async Task Each_refusal_names_the_option_that_cures_it()
    {
        string file = PathOf("t.csv");
        File.WriteAllBytes(file, CodePagesEncodingProvider.Instance.GetEncoding(936)!.GetBytes(Table));
        string first = (await Run("analyze", file, "--target children")).Error;
        Assert.Contains("with --encoding NAME.", first);
        Assert.Contains("with --control-arm Placebo or Zolvex.", first);
        Assert.Contains("with --where outcome=pain or outcome=nausea.",
            (await Run("analyze", file, "--target children --control-arm Placebo")).Error);

        var outcome = await Run("analyze", file, "--target children --control-arm Placebo --where outcome=pain --encoding gbk --json");
        var study = Assert.Single(outcome.Messages<AnalyzeResponse>()[0].TargetStudies);
        Assert.Equal("山田", study.Label);
        Assert.Equal(Math.Log(7.0 / 16 / (5.0 / 19)), study.Value, 1e-12);
    }
}
