using System.Text;
using System.Xml;

namespace MetaBridge.Tables.Exports;

/// <summary>Reads a RevMan 5 review (.rm5) into the columns of RevMan Web's data rows. A row's number is its line in the file.</summary>
internal sealed class ReviewXml(InputFile file)
{
    /// <summary>For each element that holds a study's result, its attributes and their columns.</summary>
    private static readonly Dictionary<string, (string Attribute, string Column)[]> Results = new()
    {
        ["DICH_DATA"] = [("EVENTS_1", "Experimental cases"), ("EVENTS_2", "Control cases"), ("TOTAL_1", "Experimental N"),
            ("TOTAL_2", "Control N")],
        ["CONT_DATA"] =
        [
            ("MEAN_1", "Experimental mean"), ("SD_1", "Experimental SD"), ("TOTAL_1", "Experimental N"),
            ("MEAN_2", "Control mean"), ("SD_2", "Control SD"), ("TOTAL_2", "Control N"),
        ],
        ["IV_DATA"] = [("ESTIMATE", "GIV Mean"), ("SE", "GIV SE"), ("EFFECT_SIZE", "Mean"), ("CI_START", "CI start"), ("CI_END", "CI end")],
        ["IPD_DATA"] = [("O_E", "O-E"), ("VAR", "Variance")],
    };

    private static readonly string[] Columns =
    [
        "Analysis group", "Analysis number", "Analysis name", "Subgroup", "Study", .. RevManWeb.Settings,
        .. Results.Values.SelectMany(result => result).Select(field => field.Column).Distinct(),
    ];

    /// <summary>What the elements around the present one say, by column.</summary>
    private readonly Dictionary<string, string> context = [];
    private readonly Dictionary<string, string> studyNames = [];
    private readonly List<Row> rows = [];

    public static Sheet Read(InputFile file)
    {
        // The XML declaration names the encoding, which is usually ISO-8859-1.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        var settings = new XmlReaderSettings { DtdProcessing = DtdProcessing.Prohibit, XmlResolver = null, IgnoreComments = true };
        var review = new ReviewXml(file);
        try
        {
            using var xml = file.DeclaresCodePage
                ? XmlReader.Create(new MemoryStream(file.Bytes), settings)
                : XmlReader.Create(new StringReader(file.Text), settings);
            xml.MoveToContent();
            if (xml.Name != "COCHRANE_REVIEW")
                throw new InputException(file.Name, "this is XML or HTML, but not a RevMan 5 review. Save the table as CSV or xlsx.");
            review.ReadElements(xml);
        }
        catch (XmlException e)
        {
            throw new InputException(file.Name, file.Text.Contains("<!DOCTYPE", StringComparison.OrdinalIgnoreCase)
                ? "it has a DOCTYPE, which a RevMan 5 review has not, and which is never followed. Save the table as CSV or xlsx."
                : $"this XML is damaged: {e.Message}");
        }

        var header = new Row(0, Array.ConvertAll(Columns, name => new Cell(name)));
        return new Sheet(file.Name, "RevMan 5 review, whose lines are called rows here", null,
            [header, .. review.rows.Select(review.Named)]);
    }

    private void ReadElements(XmlReader xml)
    {
        // The column that the text of an element at this depth belongs to.
        var owners = new Dictionary<int, string>();
        string? awaited = null;
        while (xml.Read())
        {
            if (xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA && awaited is not null)
                context[awaited] = context.GetValueOrDefault(awaited) + xml.Value;
            if (xml.NodeType == XmlNodeType.EndElement && IsSubgroup(xml.Name))
                context.Remove("Subgroup");
            if (xml.NodeType is XmlNodeType.EndElement or XmlNodeType.Element && !IsMarkup(xml.Name))
                awaited = null;
            if (xml.NodeType != XmlNodeType.Element || IsMarkup(xml.Name))
                continue;
            owners[xml.Depth] = IsOutcome(xml.Name) ? "Analysis name" : IsSubgroup(xml.Name) ? "Subgroup" : "";
            awaited = xml.IsEmptyElement ? null : xml.Name switch
            {
                "NAME" => owners.GetValueOrDefault(xml.Depth - 1) is { Length: > 0 } owner ? owner : null,
                "GROUP_LABEL_1" => RevManWeb.TreatmentLabel,
                "GROUP_LABEL_2" => RevManWeb.ControlLabel,
                "EFFECT_MEASURE" => RevManWeb.EffectMeasure,
                _ => null,
            };
            if (awaited is not null)
                context.Remove(awaited);
            ReadAttributes(xml);
        }
    }

    private void ReadAttributes(XmlReader xml)
    {
        if (xml.Name == "STUDY" && xml.GetAttribute("ID") is { } id && xml.GetAttribute("NAME") is { } name)
        {
            studyNames[Words.Tidy(id)] = name;
        }
        else if (xml.Name == "COMPARISON")
        {
            context["Analysis group"] = xml.GetAttribute("NO") ?? "";
        }
        else if (IsOutcome(xml.Name))
        {
            string comparison = context.GetValueOrDefault("Analysis group", "");
            context.Clear();
            context["Analysis group"] = comparison;
            context["Analysis number"] = xml.GetAttribute("NO") ?? "";
            context[RevManWeb.EffectMeasure] = xml.GetAttribute("EFFECT_MEASURE") ?? "";
            context[RevManWeb.Swapped] = xml.GetAttribute("SWAP_EVENTS") ?? "";
        }
        else if (Results.TryGetValue(xml.Name, out var fields))
        {
            if (rows.Count == file.Limits.Rows)
                throw file.Limits.TooManyRows(file.Name);
            var own = fields.ToDictionary(field => field.Column, field => xml.GetAttribute(field.Attribute));
            own["Study"] = xml.GetAttribute("STUDY_ID");
            rows.Add(new Row(((IXmlLineInfo)xml).LineNumber, Array.ConvertAll(Columns, column => own.TryGetValue(column, out string? text)
                ? CellOf(text ?? "", isNumber: column != "Study")
                : CellOf(context.GetValueOrDefault(column, ""), isNumber: false))));
        }
    }

    /// <summary>XML has one way to write a number, so 1.234 is never in doubt.</summary>
    private static Cell CellOf(string text, bool isNumber) => new(Words.Tidy(text.AsSpan(0, Math.Min(text.Length, 1000))),
        isNumber && double.TryParse(text, System.Globalization.NumberStyles.Float, null, out double value) && double.IsFinite(value)
            ? value : null);

    /// <summary>Puts the study's name in place of its id. An id is "STD-" and the name, with a dash for each space.</summary>
    private Row Named(Row row)
    {
        int column = Array.IndexOf(Columns, "Study");
        string id = row[column].Text;
        string name = studyNames.GetValueOrDefault(id) ?? XmlConvert.DecodeName(id.Replace("STD-", "").Replace('-', ' '));
        return row.With([(column, new Cell(Words.Tidy(name)))]);
    }

    private static bool IsOutcome(string element) => element.EndsWith("_OUTCOME", StringComparison.Ordinal);

    private static bool IsSubgroup(string element) => element.EndsWith("_SUBGROUP", StringComparison.Ordinal);

    private static bool IsMarkup(string element) => element is "I" or "B" or "U" or "SUB" or "SUP";
}
