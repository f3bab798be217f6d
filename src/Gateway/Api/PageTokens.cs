using System.Buffers.Text;
using System.Globalization;
using System.Text;
using MetaBridge.Storage;

namespace MetaBridge.Gateway.Api;

/// <summary>Page sizes and tokens. A token holds a position and a job's id, and grants nothing by itself.</summary>
internal static class PageTokens
{
    public static int Size(int requested, int usual, int most) => requested switch
    {
        < 0 => throw Refusals.Invalid("page_size", $"must be 0 or more, not {requested}"),
        0 => usual,
        _ => Math.Min(requested, most),
    };

    public static string Write(string list, long position, string id) =>
        Base64Url.EncodeToString(Encoding.ASCII.GetBytes(FormattableString.Invariant($"{list} {position} {id}")));

    public static (long Position, string Id) Read(string list, string token) =>
        Base64Url.IsValid(token)
        && Encoding.ASCII.GetString(Base64Url.DecodeFromChars(token)).Split(' ') is [var name, var number, var id]
        && name == list
        && long.TryParse(number, NumberStyles.None, CultureInfo.InvariantCulture, out var position)
        && JobStore.IsId(id)
            ? (position, id)
            : throw Foreign();

    public static Exception Foreign() => Refusals.Invalid("page_token", "is not the next_page_token of an earlier page of this list");
}
