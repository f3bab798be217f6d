namespace MetaBridge.Tables;

/// <summary>Hears how a file is read.</summary>
public interface IReadingLog
{
    /// <summary>A choice that is certain, such as the separator or a row that holds no study.</summary>
    void Note(string message);

    /// <summary>Something that the user should check.</summary>
    void Warn(Problem doubt);

    /// <summary>The cells as they were read, for a front end that shows problems at their rows. Reading may still fail.</summary>
    /// <param name="headerRow">The number of the row that names the columns.</param>
    void Show(int headerRow, IEnumerable<(int Number, string[] Cells)> rows)
    {
    }
}
