using System.Text;
using static MetaBridge.Tables.Tests.Reading;

namespace MetaBridge.Tables.Tests;

public class DelimitedTextTests
{
    private static readonly Dictionary<string, string> Forms = new()
    {
        ["clean"] = Clean,
        ["semicolons"] = Separated(";"),
        ["tabs"] = Separated("\t"),
        ["bars"] = Separated("|"),
        ["a space after each comma"] = Separated(", "),
        ["Excel's sep line"] = $"sep=;\r\n{Separated(";")}",
        ["Windows line ends"] = Clean.Replace("\n", "\r\n"),
        ["old Mac line ends"] = Clean.Replace('\n', '\r'),
        ["no last line end"] = Clean.TrimEnd(),
        ["titles"] = $"Pain relief; all trials, 2 h\nExported by,A. N. Other\n\n{Clean}",
        ["empty rows"] = $"\n,,,,,\n{Header}\n  \n{Rows},,,,,\n\n",
        ["empty columns"] = string.Concat(Clean.Split('\n').Select(line => $",{line},,\n")),
        ["a repeated header"] = Clean.Replace("Spada", $"{Header}\nSpada"),
        ["stray spaces"] =
            Clean.Replace("adults,7,", "\u00A0adults , 7 ,").Replace("Müller ", " Müller\u00A0").Replace("study,", " study ,"),
        ["letter case"] = Clean.Replace(Header, "STUDY,Population,Treatment Events,Treatment total,control-events,ControlTotal")
            .Replace("children", "CHILDREN"),
        ["wide letters and a period"] = Clean.Replace("children,4", "Ｃhildren.,４"),
        ["decomposed accents"] = Clean.Replace("ü", "u\u0308"),
        ["extra columns"] =
            string.Concat(Clean.TrimEnd().Split('\n').Select((line, i) => i == 0 ? $"dose,{line},notes\n" : $"NA,{line},\"a\nb\"\n")),
        ["R's write.csv"] = string.Concat(Clean.TrimEnd().Split('\n').Select((line, i) => $"\"{(i == 0 ? "" : i)}\",{line}\n")),
        ["R's write.table"] = string.Concat(Clean.TrimEnd().Split('\n').Select((line, i) => i == 0 ? $"{line}\n" : $"\"{i}\",{line}\n")),
        ["counts with decimals"] = Clean.Replace(",23,", ",23.0,").Replace(",36,", ",3.6e1,"),
        ["counts with decimal commas"] = Separated(";").Replace(";23;", ";23,0;").Replace("1226", "1.226"),
        ["a thousands comma"] = Clean.Replace("1226", "\"1,226\""),
        ["a thousands space"] = Clean.Replace("1226", "1\u202F226"),
        ["a thousands apostrophe"] = Clean.Replace("1226", "1'226"),
        ["fractions"] = "study,population,treatment,control\nMüller (1997),adults,7/23,5 / 24\n\"Kato, "
            + "cohort 1\",adults,113/1226,46/74\nSpada,children,4/36,11/37",
        ["a fraction among counts"] = Clean.Replace("7,23", "7/23,"),
        ["two header rows"] = $",,Experimental,,Control,\nStudy,Group,Events,Total,Events,Total\n{Rows}",
        ["a total"] = $"{Clean}Total,,124,1285,62,135\n",
        ["a subtotal"] = Clean.Replace("Spada", "Subtotal (95% CI),adults,120,1249,51,98\nSpada"),
    };

    public static TheoryData<string> FormNames => [.. Forms.Keys];

    [Theory]
    [MemberData(nameof(FormNames))]
    public void Each_form_gives_the_clean_files_studies(string form) => Assert.Equal(Expected, new Reading(Forms[form]).Request);

    [Theory]
    [InlineData(65001, true, "UTF-8")]
    [InlineData(1200, true, "UTF-16")]
    [InlineData(1200, false, "UTF-16")]
    [InlineData(1201, true, "UTF-16")]
    [InlineData(12000, true, "UTF-32")]
    [InlineData(1252, false, "Windows-1252")]
    public void Each_encoding_is_read_and_named(int codePage, bool mark, string name)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        var reading = new Reading([.. mark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Separated("\t"))]);
        Assert.Equal(Expected, reading.Request);
        Assert.Contains($"{name}, separated by tabs, header in row 1", reading.Notes);
        Assert.Equal(codePage == 1252, reading.Warnings.Contains("save it as UTF-8"));
    }

    [Fact]
    public void A_legacy_byte_in_UTF8_spoils_no_other_letter()
    {
        var request = new Reading([.. Encoding.UTF8.GetBytes(Clean + "Andr"), 0xE9, .. ",children,1,2,3,4"u8]).Request;
        Assert.Equal(("Müller (1997)", "André"), (request.SourceStudies[0].Label, request.TargetStudies[1].Label));
    }

    [Fact]
    public void Rows_keep_the_numbers_that_an_editor_shows() =>
        new Reading($"sep=,\nTitle\n\n{Header}\n\"two\nlines\",adults,1,2,1,2\n\nB,children,1,x,1,2")
            .IsRefused("t.csv, row 8, column \"treatment_total\"");

    [Theory]
    [InlineData("5\" needle,adults,1,9,1,9\nB,adults,2,9,2,9\n3\" needle,adults,3,9,3,9")]
    [InlineData("\"A,adults,1,9,1,9\nB,adults,2,9,2,9")]
    public void A_stray_quote_does_not_swallow_rows(string rows) => new Reading($"{Clean}{rows}").IsRefused("row 5", "quote");

    [Fact]
    public void Doubled_quotes_are_one_quote() =>
        Assert.Equal("The \"A\" trial", new Reading(Clean.Replace("Spada", "\"The \"\"A\"\" trial\"")).Request.TargetStudies[0].Label);

    [Fact]
    public void An_unquoted_separator_does_not_shift_values() =>
        new Reading("study,group,yi,sei\nA,adults,0,5,1\nB,adults,1,1\nC,children,1,1", Options(V1.Measure.Generic))
            .IsRefused("row 2", "more fields");

    [Theory]
    [InlineData("", "empty")]
    [InlineData(",,\n,,", "empty")]
    [InlineData(Header, "no studies")]
    [InlineData("%PDF-1.7\n", "not a table")]
    [InlineData("a,b\n1,2", "The columns are \"a\", \"b\"")]
    public void A_file_without_studies_says_so(string text, string cause) => new Reading(text).IsRefused("t.csv", cause);

    [Fact]
    public void A_file_past_a_limit_is_refused()
    {
        static string Refusal(string text) => Assert.Throws<InputException>(() => StudyTable.Read(
            InputFile.Read("t.csv", new MemoryStream(Encoding.UTF8.GetBytes(text)), new FileLimits(1 << 20, 10)),
            Options(),
            new Reading(Clean))).Message;

        Assert.Contains("limit of 1 MB", Refusal(new string('x', (1 << 20) + 1)));
        Assert.Contains("limit of 10 studies", Refusal(Clean + string.Concat(Enumerable.Repeat("x\n", 200_000))));
    }

    private static string Separated(string separator) => Clean.Replace(",", separator).Replace($"Kato{separator}", "Kato,");
}
