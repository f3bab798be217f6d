using MetaBridge.Grains;
using MetaBridge.Grains.Jobs;
using MetaBridge.Storage;
using Microsoft.Extensions.Logging.Abstractions;

namespace MetaBridge.Service.Tests;

public sealed class DispatcherTests
{
    private static readonly WorkerNode Left = new("left", 1, null), Right = new("right", 1, null);

    private readonly List<(string Worker, int Unit)> sent = [];
    private readonly Dispatcher dispatcher;

    public DispatcherTests()
    {
        var planner = new ScriptedEngine().Planner;
        var plan = planner.Recreate(ScriptedEngine.Request(blocks: 1, unitsPerBlock: 1_000_000));
        var ledger = new Ledger(plan, new Claim("job", 1, null, new Frontier(0, 0, null), []));
        var node = new NodeContext(null, planner, new Instruments(), NullLogger.Instance, TimeProvider.System);
        dispatcher = new Dispatcher(plan.Units, ledger, node, (worker, unit) => sent.Add((worker.Name, unit)));
    }

    [Fact]
    public void Every_thread_has_a_unit_waiting_behind_its_own()
    {
        dispatcher.Update([Left, Right with { Threads = 4 }]);

        Assert.Equal([new("left", 2), new("right", 8)], sent.CountBy(unit => unit.Worker).OrderBy(count => count.Key));
        Assert.Equal(Enumerable.Range(0, 10), sent.Select(unit => unit.Unit));
    }

    [Fact]
    public void A_lost_workers_units_go_out_first()
    {
        dispatcher.Update([Left]);
        dispatcher.Update([Right]);

        Assert.Equal([("left", 0), ("left", 1), ("right", 0), ("right", 1)], sent);
    }

    [Fact]
    public void Results_do_not_pile_up_behind_a_unit_that_is_late()
    {
        var megabyte = new Outcome(OutcomeKind.Done, new byte[1 << 20], Elapsed: TimeSpan.FromSeconds(0.1));
        dispatcher.Update([Left]);

        for (var next = 1; next < sent.Count; next++)
            dispatcher.Receive(new Reply("left", sent[next].Unit, megabyte));

        var held = sent.Count;
        Assert.InRange(held, 30, 40);
        dispatcher.Receive(new Reply("left", 0, megabyte));
        Assert.Equal(held + 2, sent.Count);
    }
}
