// Makes a published folder ready to hand out: leaves out what is never loaded, and credits what stays.
using System.Text.RegularExpressions;
using MetaBridge.Finish;

if (args is not [var folder, var packages])
{
    Console.Error.WriteLine("Usage: Finish PUBLISHED_FOLDER NUGET_PACKAGES_FOLDER");
    return 2;
}

// Symbols, API documentation, and the native parts for debuggers, tracers, other collectors, IIS and HTTP/3.
var unused = new Regex(@"\.(pdb|xml)$|createdump|mscordaccore|mscordbi|DiaSymReader|traceptprovider|clretwrc|clrgc|aspnetcorev2|msquic");
var needless = Directory.GetFiles(folder).Where(path => unused.IsMatch(Path.GetFileName(path))).ToList();
foreach (string path in needless.Union(new AssemblyGraph(folder).Unreachable()))
    File.Delete(path);
File.WriteAllText(Path.Combine(folder, "THIRD-PARTY-NOTICES.txt"), Notices.Of(folder, packages));
return 0;
