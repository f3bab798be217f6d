using System.Text;

namespace MetaBridge.App;

/// <summary>The text of values that come again and again in a grid, such as priors and labels. Its memory is bounded.</summary>
internal sealed class Repeated<T>(Func<T, string> format)
    where T : class, IEquatable<T>
{
    private const int MostKept = 10_000;

    private readonly Dictionary<T, byte[]> texts = [];
    private T? last;
    private byte[] lastText = [];

    public byte[] this[T value]
    {
        get
        {
            if (ReferenceEquals(value, last) || value.Equals(last))
                return lastText;
            if (!texts.TryGetValue(value, out byte[]? text))
            {
                if (texts.Count == MostKept)
                    texts.Clear();
                texts[value] = text = Encoding.UTF8.GetBytes(format(value));
            }

            last = value;
            return lastText = text;
        }
    }
}
