using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;

namespace MetaBridge.Tables.Sheets;

/// <summary>
/// ExcelDataReader gives a formula's error as an empty cell. This marks such cells of an xlsx file as text, so that they show.
/// </summary>
internal static partial class FormulaErrors
{
    /// <summary>Stands for a formula that a program wrote without computing it.</summary>
    public const string NotComputed = "#FORMULA!";

    public static MemoryStream Exposed(InputFile file)
    {
        if (file.Bytes[0] != 'P')
            return new MemoryStream(file.Bytes);
        var copy = new MemoryStream();
        using (var source = new ZipArchive(new MemoryStream(file.Bytes)))
        using (var target = new ZipArchive(copy, ZipArchiveMode.Create, leaveOpen: true))
        {
            long unpacked = 0;
            foreach (var entry in source.Entries)
            {
                using var packed = entry.Open();
                byte[] content = InputFile.ReadAtMost(packed, file.Limits.Bytes - unpacked) ?? throw file.Limits.TooLarge(file.Name);
                unpacked += content.Length;
                using var part = target.CreateEntry(entry.FullName, CompressionLevel.NoCompression).Open();
                part.Write(entry.Name.EndsWith(".xml", StringComparison.Ordinal) ? Marked(content) : content);
            }
        }

        copy.Position = 0;
        return copy;
    }

    private static byte[] Marked(byte[] xml)
    {
        if (xml.AsSpan().IndexOf("t=\"e\""u8) < 0 && xml.AsSpan().IndexOf("</f>"u8) < 0)
            return xml;
        string text = ErrorType().Replace(Encoding.UTF8.GetString(xml), "$1 t=\"str\"");
        return Encoding.UTF8.GetBytes(NoValue().Replace(text, $"$1 t=\"str\"><v>{NotComputed}</v></c>"));
    }

    [GeneratedRegex("""(<(?:\w{1,8}:)?c\b[^<>]{0,200}) t="e"(?=[\s>])""")]
    private static partial Regex ErrorType();

    [GeneratedRegex("""(<c(?: [rs]="\w{1,12}"){1,2})(?: t="n")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>""")]
    private static partial Regex NoValue();
}
