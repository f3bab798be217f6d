using System.Text;
using MetaBridge.V1;

namespace MetaBridge.Tables.Tests;

public class JsonRequestTests
{
    [Theory]
    [InlineData("examples/paper-simulation.json")]
    [InlineData("examples/paper-calibration.json")]
    public void A_good_request_reads_as_with_protobufs_parser(string example)
    {
        string path = Repository.PathOf(example);
        var json = JsonRequest.Whole(InputFile.Open(path, FileLimits.Default));
        Assert.Equal(SimulationRequest.Parser.ParseJson(File.ReadAllText(path)), json.Parse<SimulationRequest>());
        Assert.Empty(json.Problems);
    }

    [Theory]
    [InlineData("\uFEFF{\"seed\": 18446744073709551615, \"replicates\": 1000, \"measure\": \"MEASURE_RISK_RATIO\", \"dropDoubleZero\": "
        + "true}")]
    [InlineData("{\"seed\": \"18446744073709551615\", \"replicates\": 1e3, \"measure\": 2, \"drop_double_zero\": true, \"prior\": null}")]
    [InlineData("// A note\r{\"seed\": 18446744073709551615,\r\"replicates\": 1000.0, \"measure\": 2, \"dropDoubleZero\": true,}")]
    public void Each_spelling_gives_the_same_request(string text)
    {
        var json = Json(text);
        Assert.Equal(
            new SimulationRequest { Seed = ulong.MaxValue, Replicates = 1000, Measure = Measure.RiskRatio, DropDoubleZero = true },
            json.Parse<SimulationRequest>());
        Assert.Empty(json.Problems);
    }

    [Fact]
    public void Every_bad_field_is_named_with_its_line()
    {
        var json = Json("""
            {
              "measure": "odds_ratio",
              "targetStudies": [7, {"counts": {"controlTotl": 5, "treatmentTotal": 2.5}, "estimate": {}}],
              "prior": {"colour": {"a": [1]}, "modelWeights": {"standalone": null}},
              "unitSd": 1, "unit_sd": 2,
              "sourceStudies": {}, "dropDoubleZero": "yes"
            }
            """);
        json.Parse<AnalyzeRequest>();
        string[][] expected =
        [
            ["r.json, line 2: measure:", "Did you mean \"MEASURE_ODDS_RATIO\"?"],
            ["r.json, line 3: target_studies[0]:", "an object"],
            ["r.json, line 3: target_studies[1].counts.controlTotl:", "Did you mean \"controlTotal\"?"],
            ["r.json, line 3: target_studies[1].counts.treatment_total:", "whole number"],
            ["r.json, line 3: target_studies[1].estimate:", "together with \"counts\""],
            ["r.json, line 4: prior.colour:", "modelWeights, effect, heterogeneity"],
            ["r.json, line 4: prior.model_weights.standalone:", "not null"],
            ["r.json, line 5: unit_sd:", "twice"],
            ["r.json, line 6: source_studies:", "a list"],
            ["r.json, line 6: drop_double_zero:", "true or false"],
        ];
        Assert.Equal(expected.Length, json.Problems.Count);
        Assert.All(expected.Zip(json.Problems), pair => Assert.All(pair.First, part => Assert.Contains(part, pair.Second.ToString())));
    }

    [Fact]
    public void A_fields_error_gets_the_nearest_line_unless_it_follows_from_a_misspelling()
    {
        var json = Json("{\n\"targetStudies\": [\n{\"counts\": {\n\"controlTotl\": 5,\n\"treatmentTotal\": -1}}]}");
        json.Parse<AnalyzeRequest>();
        Assert.Equal(5, json.Locate("target_studies[0].counts.treatment_total", "").Row);
        Assert.Equal(3, json.Locate("target_studies[0].counts.control_events", "").Row);
        Assert.Null(json.Locate("target_studies[0].counts.control_total", ""));
    }

    [Theory]
    [InlineData("{\n\"unitSd\": NaN}", "line 2, column 11: not valid JSON")]
    [InlineData("{\n\"prior\": {", "ends too soon")]
    [InlineData("{\n\"unitSd\": 1\n\"measure\": 1}", "line 3, column 1")]
    [InlineData("{\n}\nmore", "line 3")]
    [InlineData("[{}]", "one JSON object")]
    [InlineData("{\"\\ud800\": 1}", "half a character")]
    public void Bad_syntax_is_placed(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Json(text).Parse<AnalyzeRequest>()).Message);

    [Fact]
    public void Lines_keep_their_numbers_whatever_the_file_is_called()
    {
        var file = new InputFile("requests.txt", Encoding.Unicode.GetBytes("\uFEFF{\"unitSd\": 1}\r\n\r\n{\"unitSd\": 2}\r\n// The end"),
            FileLimits.Default);
        Assert.Equal(InputKind.JsonLines, file.Kind);
        Assert.Equal([(1, 1.0), (3, 2.0)], JsonRequest.Lines(file).Select(line => (line.Line, line.Parse<AnalyzeRequest>().UnitSd)));
    }

    private static JsonRequest Json(string text) =>
        JsonRequest.Whole(new InputFile("r.json", Encoding.UTF8.GetBytes(text), FileLimits.Default));
}
