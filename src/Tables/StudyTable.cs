using MetaBridge.Tables.Sheets;
using MetaBridge.Tables.Studies;
using MetaBridge.V1;

namespace MetaBridge.Tables;

/// <summary>A table of studies, read as a request. Every row becomes a study, a problem, or a line in the log.</summary>
public sealed class StudyTable : IRequestSource
{
    private sealed record Entry(Row Row, StudyForm Form, Study Study);

    private readonly Layout layout;
    private readonly FormChoice choice;
    private readonly Numerals numerals;
    private readonly List<Problem> problems = [];
    private readonly List<Entry> sources = [];
    private readonly List<Entry> targets = [];

    private StudyTable(Layout layout, TableOptions options, IReadingLog log)
    {
        this.layout = layout;
        choice = new FormChoice(layout, options.Measure);
        Request.Measure = choice.Measure;
        var numeric = new List<int>();
        foreach (var form in choice.Forms)
        {
            foreach (var column in form.Columns)
                numeric.Add(column.Index);
        }

        numerals = new Numerals(layout.Sheet, layout.Rows, numeric, options.DecimalMark);
        if (layout.Header[Role.Population] is { Rival: not null } population)
            throw new InputException([layout.Conflict(population)]);
        var rows = TotalRows.Remove(layout, choice, numerals, problems, log);
        var sides = new Sides(layout, rows, options, problems);
        foreach (var row in rows)
            ReadRow(row, sides.Of(row));

        List<Entry> entries = [.. sources, .. targets];
        foreach (var form in choice.Forms)
            Account(form, entries.FindAll(entry => entry.Form == form), entries.Count, log);
        if (numerals.ReadDecimalComma)
            log.Note($"{layout.Sheet.Name}: commas in numbers are decimal marks.");
        if (numerals.GroupedExample is { } example)
            log.Note($"{layout.Sheet.Name}: thousands are grouped: {example}.");
        WarnOfRepeats(entries, log);
        if (problems.Count == 0)
            sides.Tell(log);
    }

    /// <summary>The measure and the studies; the other settings are left to the caller.</summary>
    public AnalyzeRequest Request { get; } = new();

    public IReadOnlyList<Problem> Problems => problems;

    /// <exception cref="InputException">The file as a whole cannot be read. Bad rows go to <see cref="Problems"/> instead.</exception>
    public static StudyTable Read(InputFile file, TableOptions options, IReadingLog log)
    {
        var choices = new ColumnChoices(options.Columns);
        int Likeness(List<Row> rows) => Header.Find(rows, choices)?.Count ?? 0;
        var sheet = file.Kind == InputKind.Workbook
            ? Workbook.Read(file, options.Sheet, rows => Likeness(rows) >= 3, log)
            : DelimitedText.Read(file, Likeness);
        if (options.Sheet is not null && file.Kind != InputKind.Workbook)
            log.Warn(Problem.About(TableSetting.Sheet, "", $"does not apply: {file.Name} is not a workbook."));

        var header = Header.Find(sheet.Rows, choices) ?? throw new InputException(sheet.Name, "it is empty.");
        string titles = header.Row == sheet.Rows[0] ? "" : "; the rows above it are not studies";
        log.Note($"{sheet.Name}: {sheet.Format}, header in row {header.Row.Number}{titles}.");
        if (CochraneExport.Recognise(sheet, header, options, log) is { } export)
        {
            if (options.Columns.Count > 0)
                log.Warn(Problem.About(TableSetting.Column, "", $"does not apply: {file.Name} is a RevMan export, with fixed columns."));
            return new StudyTable(export.Read(), options, log);
        }

        if (options.Analysis is not null)
            log.Warn(Problem.About(TableSetting.Analysis, "", $"does not apply: {file.Name} is not a RevMan export."));
        if (options.Columns.Count > 0)
            choices.Check(sheet, header);
        return new StudyTable(PlainTable.Read(sheet, header, log), options, log);
    }

    public Problem? Locate(string field, string description)
    {
        string[] path = field.Split('[', ']');
        var entries = path[0] switch { "source_studies" => sources, "target_studies" => targets, _ => null };
        if (entries is null || path.Length < 3)
        {
            // A side may be empty only because its rows could not be read.
            string place = field.Length == 0 ? layout.Sheet.Name : $"{layout.Sheet.Name}: {field.Replace('_', ' ')}";
            return entries is { Count: 0 } && problems.Count > 0 ? null : new Problem(place, description, 0, field);
        }

        var (row, form, _) = entries[int.Parse(path[1], null)];
        string leaf = path[2][(path[2].LastIndexOf('.') + 1)..];
        var column = leaf == "label" ? layout.Header[Role.Study] : form.ColumnOf(leaf);
        var problem = column is null ? layout.Sheet.ProblemIn(row, description) : layout.Sheet.ProblemIn(row, column.Name, description);
        return problem with { Field = field };
    }

    private void ReadRow(Row row, Side side)
    {
        if (side == Side.LeftOut)
            return;
        var (sheet, form) = (layout.Sheet, choice.For(row));
        int width = Math.Max(layout.Header.Row.Cells.Length, (layout.Header[Role.Population]?.Index ?? 0) + 1);
        if (row.Cells.Length > width && Array.Exists(row.Cells[width..], cell => !cell.IsEmpty))
        {
            problems.Add(sheet.ProblemIn(row, "it has more fields than the header, so its values may be in the wrong columns. "
                + "Put quotes around any value that holds the separator."));
            return;
        }

        if (form.Columns.TrueForAll(column => row[column.Index].IsMissing))
        {
            problems.Add(choice.Unused.Find(other => other.IsFilledIn(row)) is { } other
                ? sheet.ProblemIn(row, form.Columns[0].Name, $"the row has no {form.Describe(choice.Measure)}. Its other columns do not "
                    + $"say that they give the {choice.Measure.FullName()}.", other.MeasureRemedy)
                : sheet.ProblemIn(row, form.Columns[0].Name,
                    $"the values of {Words.Quote(Array.Find(row.Cells, cell => !cell.IsEmpty)!.Text)} are missing. "
                    + "Fill them in or, if this is a heading or a note, delete the row."));
            return;
        }

        var reader = new RowReader(sheet, row, numerals);
        if (side == Side.Unknown)
            reader.Refuse(layout.Header[Role.Population]!,
                "the population is missing. Fill it in, or delete the row if it is not a study.");
        var study = form.Read(reader, choice.Measure);
        study.Label = layout.LabelOf(row) is { Length: > 0 } label ? label : $"row {row.Number}";
        problems.AddRange(reader.Problems);
        if (reader.Failed)
            return;
        (side == Side.Target ? targets : sources).Add(new Entry(row, form, study));
        (side == Side.Target ? Request.TargetStudies : Request.SourceStudies).Add(study);
    }

    /// <summary>Says which columns gave which studies, and refuses columns whose meaning is in doubt.</summary>
    private void Account(StudyForm form, List<Entry> entries, int all, IReadingLog log)
    {
        if (entries.Count == 0)
            return;
        problems.AddRange(form.Columns.FindAll(column => column.Rival is not null).ConvertAll(layout.Conflict));
        string where = entries.Count == all
            ? ""
            : $", row {Words.List(entries.ConvertAll(entry => entry.Row.Number.ToString(provider: null)), 12)}";
        log.Note($"{layout.Sheet.Name}{where}: {choice.Measure.FullName()}s{(choice.IsDefault ? " (the default measure)" : "")} "
            + $"from {form.Describe(choice.Measure)} in {Words.List(form.Columns.ConvertAll(column => Words.Quote(column.Name)))}"
            + (form is EstimateForm ? "." : ", treatment arm first."));
        if (form is EstimateForm { AssumesLogarithms: true } estimates && choice.Measure.IsRatio())
            CheckLogarithms(estimates.Value, entries, log);
    }

    /// <summary>
    /// Estimates that are all above 0 could be ratios. If an interval that is above 0 comes with each, they probably are.
    /// </summary>
    private void CheckLogarithms(Column column, List<Entry> entries, IReadingLog log)
    {
        if (entries.Exists(entry => entry.Study.Estimate.Value <= 0))
            return;
        var remedy = new Remedy(TableSetting.Column, "Say which", $"log_ratio={column.Name}", $"ratio={column.Name}");
        if (layout.Header[Role.Lower] is not { } lower)
            log.Warn(layout.ProblemIn(column, "every value is above 0. They are read as logarithms, but could be ratios.", remedy));
        else if (entries.TrueForAll(entry => numerals.Read(entry.Row[lower.Index], lower.Index, count: false).Value >= 0))
            problems.Add(layout.ProblemIn(column, "the values may be ratios or their logarithms.", remedy));
    }

    private void WarnOfRepeats(List<Entry> entries, IReadingLog log)
    {
        var latest = new Dictionary<string, Entry>();
        foreach (var entry in entries)
        {
            if (latest.TryGetValue(entry.Study.Label, out var earlier)
                && entry.Form.Columns.TrueForAll(column => earlier.Row[column.Index].Text == entry.Row[column.Index].Text))
                log.Warn(layout.Sheet.ProblemIn(entry.Row,
                    $"{Words.Quote(entry.Study.Label)} repeats row {earlier.Row.Number}. Both are counted."));
            latest[entry.Study.Label] = entry;
        }
    }
}
