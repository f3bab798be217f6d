using System.Diagnostics;
using Npgsql;

namespace MetaBridge.Harness;

/// <summary>A PostgreSQL server of our own, on loopback, with temporary data.</summary>
internal sealed class PostgresServer : IAsyncDisposable
{
    private const string DebianFolder = "/usr/lib/postgresql";

    /// <summary>PostgreSQL refuses to run as root.</summary>
    private static readonly string? User = Environment.IsPrivilegedProcess ? "postgres" : null;

    private readonly TemporaryFolder folder = new();
    private readonly int port = ChildProcess.FreePort();
    private ChildProcess? server;
    private int databases;

    /// <summary>The folder of its programs, or null if it is not installed.</summary>
    public static string? Programs { get; } = Path.GetDirectoryName(
        (Directory.Exists(DebianFolder) ? Directory.GetFiles(DebianFolder, "initdb", SearchOption.AllDirectories).Max() : null)
        ?? ChildProcess.OnPath("initdb"));

    public static async Task<PostgresServer> CreateAsync()
    {
        var postgres = new PostgresServer();
        if (User is not null)
            await ChildProcess.RunAsync(new ProcessStartInfo("chown", [User, postgres.folder.Path]));
        await ChildProcess.RunAsync(
            postgres.Program("initdb", "--username=metabridge", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync"));
        await postgres.StartAsync();
        return postgres;
    }

    /// <summary>Makes an empty database, and returns its connection string.</summary>
    public async Task<string> NewDatabaseAsync()
    {
        var name = $"jobs{Interlocked.Increment(ref databases)}";
        await using var source = NpgsqlDataSource.Create(ConnectionString("postgres"));
        await using var command = source.CreateCommand($"CREATE DATABASE {name}");
        await command.ExecuteNonQueryAsync();
        return ConnectionString(name);
    }

    public Task StartAsync()
    {
        server = new ChildProcess(Program("postgres", "-h", "127.0.0.1", "-p", $"{port}", "-k", ""));
        return server.PrintedAsync("ready to accept connections");
    }

    /// <summary>Stops it with no checkpoint, so that the next start has to recover from the log.</summary>
    public async Task CrashAsync()
    {
        if (Interlocked.Exchange(ref server, null) is not { } running)
            return;
        await running.EndAsync(ChildProcess.Quit);
        await running.DisposeAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await CrashAsync();
        folder.Dispose();
    }

    private string ConnectionString(string database) => $"Host=127.0.0.1;Port={port};Database={database};Username=metabridge";

    private ProcessStartInfo Program(string name, params string[] arguments) =>
        new(
            Path.Combine(Programs ?? throw new InvalidOperationException("PostgreSQL is not installed."), name),
            ["-D", folder.Path, .. arguments])
        {
            UserName = User,
            WorkingDirectory = folder.Path,
        };
}
