using System.Text;
using MetaBridge.Cli.Output;
using MetaBridge.Tables;

namespace MetaBridge.Cli;

/// <summary>The standard streams and the environment. Results go to <see cref="Output"/>, and all else to standard error.</summary>
internal sealed class Terminal(Stream output, TextWriter error) : IReadingLog
{
    public Utf8Output Output { get; } = new(output);

    public TextWriter Error { get; } = error;

    public Func<Stream> OpenInput { get; init; } = Console.OpenStandardInput;

    public Func<string, string?> Variable { get; init; } = Environment.GetEnvironmentVariable;

    /// <summary>Whether a person watches standard error, so that a line can be drawn over.</summary>
    public Func<bool> IsInteractive { get; init; } = () =>
        !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";

    public static Terminal OfProcess()
    {
        var utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        if (OperatingSystem.IsWindows() && !(Console.IsOutputRedirected && Console.IsErrorRedirected))
            Console.OutputEncoding = utf8;
        return new Terminal(Console.OpenStandardOutput(), new StreamWriter(Console.OpenStandardError(), utf8) { AutoFlush = true });
    }

    /// <summary>The text with a visible stand-in for each character that could move the cursor or reorder the line.</summary>
    public static string Printable(string text)
    {
        char[]? shown = null;
        for (int i = 0; i < text.Length; i++)
        {
            if (char.IsControl(text[i]) || text[i] is (>= '\u2028' and <= '\u202E') or (>= '\u2066' and <= '\u2069'))
                (shown ??= text.ToCharArray())[i] = char.IsWhiteSpace(text[i]) ? ' ' : '\uFFFD';
        }

        return shown is null ? text : new string(shown);
    }

    public void Note(string message) => Error.WriteLine(Printable(message));

    public void Warn(string message) => Note($"warning: {message}");

    public void Warn(Problem doubt) => Warn(Remedies.Word(doubt));

    public void Fail(string message) => Note($"error: {message}");
}
