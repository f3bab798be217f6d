using MetaBridge.Benchmarks.Cluster;

var measurements = new Dictionary<string, Func<Task>>
{
    ["recovery"] = Recovery.MeasureAsync,
    ["latency"] = Latency.MeasureAsync,
    ["throughput"] = Throughput.ClusterAgainstEmbeddedAsync,
    ["telemetry"] = Throughput.TelemetryOnAgainstOffAsync,
    ["aggregation"] = Aggregation.MeasureAsync,
    ["memory"] = Memory.MeasureAsync,
};
if (args is not [var program, .. var names] || !File.Exists(program) || !names.All(measurements.ContainsKey))
{
    Console.Error.WriteLine(
        $"usage: dotnet run -c Release --project benchmarks/Cluster -- out/metabridge [{string.Join("] [", measurements.Keys)}]");
    return 2;
}
if (PostgresServer.Programs is null || RedisServer.Program is null)
{
    Console.Error.WriteLine("These benchmarks start their own PostgreSQL and Redis: install postgresql and redis-server.");
    return 1;
}

NodeProcess.Program = Path.GetFullPath(program);
Console.WriteLine("| Measurement | Result |\n| --- | --- |");
foreach (var name in names.Length == 0 ? [.. measurements.Keys] : names)
    await measurements[name]();
return 0;
