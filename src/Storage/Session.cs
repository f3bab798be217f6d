using System.Data.Common;
using System.Globalization;
using System.Runtime.CompilerServices;

namespace MetaBridge.Storage;

/// <summary>Runs SQL on one connection. Each hole of an interpolated statement is sent as a parameter, never as text.</summary>
internal sealed class Session(DbConnection connection, DbTransaction? transaction, CancellationToken cancellation)
{
    /// <summary>Saves round trips, while SQLite, which finds each parameter by a linear search, stays quick.</summary>
    private const int RowsPerInsert = 64;

    /// <summary>Returns the number of rows changed.</summary>
    public async Task<int> ExecuteAsync(FormattableString sql)
    {
        await using var command = Command(sql);
        return await command.ExecuteNonQueryAsync(cancellation);
    }

    /// <summary>Runs statements that hold no values.</summary>
    public Task ExecuteScriptAsync(string sql) => ExecuteAsync(FormattableStringFactory.Create(sql));

    public async Task<List<T>> QueryAsync<T>(FormattableString sql, Func<DbDataReader, T> read)
    {
        await using var command = Command(sql);
        await using var reader = await command.ExecuteReaderAsync(cancellation);
        var rows = new List<T>();
        while (await reader.ReadAsync(cancellation))
            rows.Add(read(reader));
        return rows;
    }

    /// <summary>The first column of the only row.</summary>
    public async Task<long> NumberAsync(FormattableString sql) => (await QueryAsync(sql, row => row.GetInt64(0))).Single();

    /// <summary>Inserts rows into <c>table (columns)</c>, passing over those whose key is there already.</summary>
    public async Task InsertMissingAsync(string tableAndColumns, IEnumerable<object[]> rows)
    {
        foreach (var chunk in rows.Chunk(RowsPerInsert))
        {
            var values = chunk.Select((row, r) => $"({string.Join(", ", row.Select((_, c) => $"{{{r * row.Length + c}}}"))})");
            var sql = $"INSERT INTO {tableAndColumns} VALUES {string.Join(", ", values)} ON CONFLICT DO NOTHING";
            await ExecuteAsync(FormattableStringFactory.Create(sql, [.. chunk.SelectMany(row => row)]));
        }
    }

    private DbCommand Command(FormattableString sql)
    {
        var command = connection.CreateCommand();
        command.Transaction = transaction;
        var names = new object[sql.ArgumentCount];
        for (var i = 0; i < names.Length; i++)
        {
            var parameter = command.CreateParameter();
            names[i] = parameter.ParameterName = $"@p{i}";
            parameter.Value = sql.GetArgument(i) switch
            {
                null => DBNull.Value,
                Enum number => Convert.ToInt32(number, CultureInfo.InvariantCulture),
                var value => value,
            };
            command.Parameters.Add(parameter);
        }
        command.CommandText = string.Format(CultureInfo.InvariantCulture, sql.Format, names);
        return command;
    }
}
