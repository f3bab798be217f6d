using System.Security.Cryptography;
using MetaBridge.Tables;
using MetaBridge.V1;

namespace MetaBridge.App;

/// <summary>The words of a report that come from the file itself.</summary>
internal static class Names
{
    /// <summary>The contract's limit for a word of a description.</summary>
    private const int LongestName = 500;

    /// <summary>Cut to the limit, since a name that the user did not choose for a report must not make a request fail.</summary>
    public static string Fitting(string name) =>
        name.Length <= LongestName ? name : name[..(char.IsHighSurrogate(name[LongestName - 1]) ? LongestName - 1 : LongestName)];

    /// <summary>A request that already names a file keeps it: that is where its studies first came from.</summary>
    public static Description WithFile(Description? own, InputFile file)
    {
        var description = own?.Clone() ?? new();
        if (description.FileName.Length + description.FileSha256.Length > 0)
            return description;

        // Without its folder, which would differ between machines and say more than a report should.
        description.FileName = Fitting(Path.GetFileName(file.Name));
        description.FileSha256 = Convert.ToHexStringLower(SHA256.HashData(file.Bytes));
        return description;
    }
}
