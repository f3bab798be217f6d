using System.Text.RegularExpressions;
using Npgsql;

namespace MetaBridge.Storage;

/// <summary>Reads an Npgsql connection string or a URI as libpq takes it, and fills in our defaults.</summary>
internal static partial class PostgresSettings
{
    /// <summary>From libpq's names to Npgsql's.</summary>
    private static readonly Dictionary<string, string> Keywords = new()
    {
        ["host"] = "Host",
        ["port"] = "Port",
        ["dbname"] = "Database",
        ["user"] = "Username",
        ["password"] = "Password",
        ["passfile"] = "Passfile",
        ["application_name"] = "Application Name",
        ["connect_timeout"] = "Timeout",
        ["options"] = "Options",
        ["sslmode"] = "SSL Mode",
        ["sslnegotiation"] = "SSL Negotiation",
        ["sslrootcert"] = "Root Certificate",
        ["sslcert"] = "SSL Certificate",
        ["sslkey"] = "SSL Key",
        ["sslpassword"] = "SSL Password",
        ["channel_binding"] = "Channel Binding",
        ["gssencmode"] = "GSS Encryption Mode",
        ["target_session_attrs"] = "Target Session Attributes",
    };

    /// <exception cref="FormatException">The setting is malformed. The message does not repeat it, since it holds a password.</exception>
    public static NpgsqlConnectionStringBuilder Parse(string setting, int connections)
    {
        NpgsqlConnectionStringBuilder given;
        try
        {
            given = UriPattern().Match(setting.Trim()) is { Success: true } uri ? FromUri(uri) : new NpgsqlConnectionStringBuilder(setting);
        }
        catch (NotSupportedException error)
        {
            throw new FormatException(error.Message);
        }
        catch (Exception error) when (error is ArgumentException or KeyNotFoundException or FormatException or OverflowException)
        {
            throw Malformed();
        }

        void Default(string keyword, object value)
        {
            if (!given.ShouldSerialize(keyword))
                given[keyword] = value;
        }

        // A server takes 100 connections by default, which is also what each node's pool would grow to.
        Default("Maximum Pool Size", Math.Max(connections, given.MinPoolSize));
        Default("Timeout", 5);
        // Longer than the server's own limit on a statement: this one is for a server that does not answer at all.
        Default("Command Timeout", 20);
        Default("Application Name", "metabridge");
        // Looking for Kerberos prints an error wherever its library is missing, as it is in the .NET images.
        Default("GSS Encryption Mode", GssEncryptionMode.Disable);
        // A reset would undo the session's time limits.
        given.NoResetOnClose = true;
        // Every node writes, and a standby would show readers an earlier state. Npgsql takes this only with several hosts.
        if (given.Host?.Contains(',') == true)
            given.TargetSessionAttributes = "read-write";
        else
            given.Remove("Target Session Attributes");
        return given;
    }

    public static FormatException Malformed() => new(
        "expected a PostgreSQL connection string such as 'Host=db;Database=metabridge;Username=metabridge', " +
        "or a URI such as 'postgres://metabridge@db/metabridge' with any of @ / ? % in its password percent-encoded");

    private static NpgsqlConnectionStringBuilder FromUri(Match uri)
    {
        var settings = new NpgsqlConnectionStringBuilder();
        foreach (var part in (string[])["user", "password", "host", "dbname"])
        {
            if (uri.Groups[part].Length > 0)
                settings[Keywords[part]] = Uri.UnescapeDataString(uri.Groups[part].Value);
        }
        foreach (var parameter in uri.Groups["query"].Value.Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            if (parameter.Split('=', 2) is not [var name, var encoded] || !Keywords.TryGetValue(name, out var keyword))
                throw new NotSupportedException($"the URI has a parameter other than {string.Join(", ", Keywords.Keys)}");
            var value = Uri.UnescapeDataString(encoded);
            // libpq's name for the system's own certificates, which Npgsql trusts unless it is given others.
            if (name == "sslrootcert" && value == "system")
                settings.SslMode = SslMode.VerifyFull;
            else
                settings[keyword] = name == "sslmode" ? value.Replace("-", "", StringComparison.Ordinal) : value;
        }
        return settings;
    }

    // System.Uri cannot read a list of hosts.
    [GeneratedRegex("""
        ^postgres(ql)?://
        ((?<user>[^:@/?]*) (:(?<password>[^@/?]*))? @)?
        (?<host>((\[[0-9a-f:.]+\] | [^:,@/?\[]+) (:[0-9]+)? (,|(?=[/?]|$)))*)
        (/(?<dbname>[^@?]*))?
        (\?(?<query>.*))?$
        """, RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex UriPattern();
}
