using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using MetaBridge.Speed;

switch (args)
{
    case ["kernels", .. var options]:
        var job = Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithIterationCount(10).AsDefault();
        BenchmarkRunner.Run<Kernels>(DefaultConfig.Instance.AddJob(job), options);
        return 0;
    case ["table", var metabridge, var yardstick]:
        using (var programs = new Programs(metabridge, yardstick))
            new SpeedTable(programs).Print();
        return 0;
    default:
        Console.Error.WriteLine("Usage: kernels [BenchmarkDotNet options] | table METABRIDGE YARDSTICK. benchmarks/run calls this.");
        return 2;
}
