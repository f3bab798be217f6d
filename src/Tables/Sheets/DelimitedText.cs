using System.Text.RegularExpressions;
using nietras.SeparatedValues;

namespace MetaBridge.Tables.Sheets;

/// <summary>Reads a table of text, whichever separator it uses.</summary>
internal static partial class DelimitedText
{
    private const int TrialRows = 100;

    /// <param name="likeness">How much the first rows look like the table that is wanted. It settles the separator.</param>
    public static Sheet Read(InputFile file, Func<List<Row>, int> likeness)
    {
        string text = file.Text;
        if (text.AsSpan(0, Math.Min(text.Length, 512)).Count('\0') > 8 || text.StartsWith("%PDF", StringComparison.Ordinal))
            throw new InputException(file.Name, "this is not a table that can be read. Save it as CSV or xlsx.");

        // Excel's first line "sep=;" is blanked and not removed, so that rows keep their numbers.
        char? declared = DeclaredSeparator(text);
        if (declared is not null)
            text = text[Math.Max(0, text.IndexOf('\n'))..];
        char separator = declared ?? FindSeparator(text, likeness);
        var problems = new List<Problem>();
        var sheet = new Sheet(file.Name, $"{file.EncodingName}, separated by {NameOf(separator)}", separator, []);
        Split(text, sheet, file.Limits.Rows + 1, problems);
        if (sheet.Rows.Count > file.Limits.Rows)
            throw file.Limits.TooManyRows(file.Name);
        int width = sheet.Rows.Select(row => row.Cells.Length).DefaultIfEmpty().Max();
        if (width > Sheet.MostColumns || (long)width * sheet.Rows.Count > Sheet.MostCells)
            throw new InputException(file.Name,
                $"it spans {width:N0} columns, too many for a table of studies. Keep those that are needed.");
        return problems.Count == 0 ? sheet : throw new InputException(problems);
    }

    private static char? DeclaredSeparator(string text)
    {
        var start = text.AsSpan().TrimStart('"');
        return start.StartsWith("sep=", StringComparison.OrdinalIgnoreCase) && start[4..] is [',' or ';' or '\t' or '|', ..]
            ? start[4]
            : null;
    }

    private static char FindSeparator(string text, Func<List<Row>, int> likeness)
    {
        (int Likeness, int Cells) Trial(char separator)
        {
            var start = new Sheet("", "", separator, []);
            Split(text, start, TrialRows, []);
            start.Rows.RemoveAll(row => row.Cells.Length > Sheet.MostColumns);
            return (likeness(start.Rows), start.Rows.Sum(row => row.Cells.Length));
        }

        var (best, score) = ",;\t|".Where(separator => separator == ',' || text.Contains(separator))
            .Select(separator => (separator, Trial(separator))).MaxBy(trial => trial.Item2);

        // Spaces part the words of any header, so they separate fields only where nothing else does.
        bool spaced = score.Likeness < SheetReader.LeastLikeness && Trial(' ').Likeness > Math.Max(1, score.Likeness)
            && text.AsSpan().Count(best) < text.AsSpan().Trim().Count('\n');
        return spaced ? ' ' : best;
    }

    /// <summary>R's write.table, or columns lined up with blanks.</summary>
    private static void SplitAtSpaces(string text, Sheet sheet, int mostRows)
    {
        int number = 0;
        foreach (var range in text.AsSpan().Split('\n'))
        {
            number++;
            Cell[] cells = [.. SpacedField().Matches(text[range]).Take(Sheet.MostColumns + 1).Select(field => new Cell(Words.Tidy(
                field.Groups["quoted"] is { Success: true } quoted
                    ? quoted.Value.Replace("\\\"", "\"").Replace("\"\"", "\"") : field.Value)))];
            if (cells.Length > 0)
                sheet.Rows.Add(new Row(number, cells));
            if (sheet.Rows.Count == mostRows)
                return;
        }
    }

    [GeneratedRegex("""
        "(?<quoted>(?>(?:\\"|""|[^"]){0,2000}))"(?!\S)|\S+
        """)]
    private static partial Regex SpacedField();

    private static void Split(string text, Sheet sheet, int mostRows, List<Problem> problems)
    {
        char separator = sheet.Separator!.Value;
        if (separator == ' ')
        {
            SplitAtSpaces(text, sheet, mostRows);
            return;
        }

        var options = new SepReaderOptions(new Sep(separator)) { HasHeader = false, DisableColCountCheck = true, DisableFastFloat = true };
        using var reader = options.FromText(text);
        try
        {
            // Lines are counted here, because Sep misnumbers the first rows of a file that it reads without a header.
            for (int line = 1; sheet.Rows.Count < mostRows && reader.MoveNext(); line++)
            {
                var fields = reader.Current;
                var row = new Row(line, new Cell[fields.ColCount]);
                line += fields.Span.Count('\n');
                bool empty = true;
                for (int i = 0; i < row.Cells.Length; i++)
                {
                    string? content = Unquote(fields[i].ToString(), separator);
                    if (content is null)
                        problems.Add(sheet.ProblemIn(row,
                            $"field {i + 1} has a quote (\") that is not closed. Remove it, or double it and put the field in quotes."));
                    row.Cells[i] = string.IsNullOrEmpty(content) ? Cell.Empty : new Cell(Words.Tidy(content));
                    empty &= row.Cells[i].IsEmpty;
                }

                if (!empty)
                    sheet.Rows.Add(row);
            }
        }
        catch (NotSupportedException)
        {
            problems.Add(new Problem(sheet.Name, "a row is millions of characters long. Look for a quote (\") that is not closed."));
        }
    }

    /// <summary>A field's content; null if a stray quote made it swallow its neighbours, which would lose rows without a word.</summary>
    private static string? Unquote(string field, char separator)
    {
        if (!field.Contains('"'))
            return field;
        if (field.Trim() is ['"', .. var inner, '"'] && !inner.Replace("\"\"", "").Contains('"'))
            return inner.Replace("\"\"", "\"");
        return field.AsSpan().IndexOfAny(separator, '\n') < 0 ? field : null;
    }

    private static string NameOf(char separator) => separator switch
    {
        ',' => "commas",
        ';' => "semicolons",
        '\t' => "tabs",
        ' ' => "spaces",
        _ => "bars",
    };
}
