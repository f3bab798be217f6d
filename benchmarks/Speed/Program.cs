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
        Console.Error.WriteLine("Usage: Speed kernels [BenchmarkDotNet options] | Speed table METABRIDGE YARDSTICK. benchmarks/run builds both and calls this.");
        return 2;
}
