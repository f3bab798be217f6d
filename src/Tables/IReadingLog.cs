namespace MetaBridge.Tables;

/// <summary>Hears how a file is read.</summary>
public interface IReadingLog
{
    /// <summary>A choice that is certain, such as the separator or a row that holds no study.</summary>
    void Note(string message);

    /// <summary>Something that the user should check.</summary>
    void Warn(Problem doubt);
}
