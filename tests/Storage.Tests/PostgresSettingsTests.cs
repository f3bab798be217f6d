using Npgsql;

namespace MetaBridge.Storage.Tests;

/// <summary>Nothing here connects.</summary>
public sealed class PostgresSettingsTests
{
    [Theory]
    [InlineData("postgres://ann:p%40ss%3B%2F@db.invalid:6543/my%20jobs", "db.invalid:6543", "my jobs", "ann", "p@ss;/")]
    [InlineData("postgresql://ann:a:b@[::1]:5432,db.invalid/jobs", "[::1]:5432,db.invalid", "jobs", "ann", "a:b")]
    [InlineData("postgresql:///jobs?host=/var/run/postgresql&user=ann", "/var/run/postgresql", "jobs", "ann", null)]
    [InlineData("postgres://db.invalid?target_session_attrs=read-write", "db.invalid", null, null, null)]
    public async Task A_URI_is_read_as_libpq_reads_it(string uri, string host, string? database, string? user, string? password)
    {
        var settings = PostgresSettings.Parse(uri, 8);

        Assert.Equal((host, database, user, password), (settings.Host, settings.Database, settings.Username, settings.Password));
        await new PostgresDatabase(uri).DisposeAsync();
    }

    [Fact]
    public void A_URIs_parameters_are_kept()
    {
        var settings = PostgresSettings.Parse(
            "postgres://db.invalid/jobs?sslmode=verify-full&channel_binding=require&connect_timeout=9", 8);

        Assert.Equal((SslMode.VerifyFull, ChannelBinding.Require, 9), (settings.SslMode, settings.ChannelBinding, settings.Timeout));
    }

    [Theory]
    [InlineData("postgres://ann:hunter2@x@db.invalid/jobs", "percent-encoded")]
    [InlineData("postgres://ann:12/hunter2@db.invalid/jobs", "percent-encoded")]
    [InlineData("postgres://ann:12?hunter2@db.invalid/jobs", "a parameter other than")]
    [InlineData("postgres://ann:hunter2@db.invalid/jobs?sslmod=require", "a parameter other than")]
    [InlineData("postgres://ann:hunter2@db.invalid/jobs?sslmode=yes", "expected a PostgreSQL connection string")]
    [InlineData("mysql://ann:hunter2@db.invalid/jobs", "expected a PostgreSQL connection string")]
    [InlineData("Host=db.invalid;Pasword=hunter2", "expected a PostgreSQL connection string")]
    public void A_malformed_setting_is_refused_and_not_repeated(string setting, string message)
    {
        var refusal = Assert.Throws<FormatException>(() => new PostgresDatabase(setting));

        Assert.Contains(message, refusal.Message);
        Assert.DoesNotContain("hunter2", refusal.ToString());
    }
}
