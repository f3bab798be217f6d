using System.Security.Cryptography;
using MetaBridge.Tables;
using MetaBridge.V1;

namespace MetaBridge.App;

/// <summary>Ties a report to the file that it was made from.</summary>
internal static class Provenance
{
    /// <summary>The contract's limit for a word of a description.</summary>
    private const int LongestName = 500;

    /// <summary>A request that already names a file keeps it: that is where its studies first came from.</summary>
    public static Description Add(Description? own, InputFile file)
    {
        var description = own?.Clone() ?? new();
        if (description.FileName.Length + description.FileSha256.Length > 0)
            return description;

        // Without its folder, which would differ between machines and say more than a report should.
        description.FileName = string.Concat(Path.GetFileName(file.Name).EnumerateRunes().Take(LongestName / 2));
        description.FileSha256 = Convert.ToHexStringLower(SHA256.HashData(file.Bytes));
        return description;
    }
}
