namespace MetaBridge.Reports.Pages;

/// <summary>The items of a stream with the lowest and the highest value; the first of each, where there are ties.</summary>
internal sealed class Extremes<T>(Func<T, double> value)
    where T : class
{
    public T? Lowest { get; private set; }

    public T? Highest { get; private set; }

    public void Add(T item)
    {
        if (Lowest is null || value(item) < value(Lowest))
            Lowest = item;
        if (Highest is null || value(item) > value(Highest))
            Highest = item;
    }
}
