using System.Text;
using MetaBridge.Grains.Jobs;
using MetaBridge.Storage;

namespace MetaBridge.Service.Tests;

public sealed class LedgerTests
{
    /// <summary>Units arrive in any order and some twice; now and then a checkpoint is stored, or all that is not stored is lost.</summary>
    [Fact]
    public async Task Any_order_of_units_and_crashes_gives_the_same_blocks()
    {
        using var limit = new CancellationTokenSource(Wait.Limit);
        await using var store = await JobStore.OpenAsync(new SqliteDatabase(null), TimeProvider.System, limit.Token);
        var random = new Random(1);
        for (var trial = 0; trial < 100; trial++)
        {
            var (blocks, unitsPerBlock) = (random.Next(1, 8), random.Next(1, 6));
            var plan = new ScriptedEngine().Planner.Recreate(ScriptedEngine.Request(blocks, unitsPerBlock, cellsPerBlock: 1));
            var submission = new Submission("", "", [1], plan.Definition, plan.Units, plan.Cells);
            var (_, id) = await store.AddAsync(submission, new Quota(1), limit.Token);
            var claim = await store.ClaimAsync(id, limit.Token);
            var ledger = new Ledger(plan, claim);
            var (finished, stored) = (new HashSet<int>(), new HashSet<int>());
            while (stored.Count < plan.Units)
            {
                var unit = random.Next(plan.Units);
                ledger.Add(unit, plan.Run(unit, default));
                finished.Add(unit);
                if (random.Next(4) == 0)
                {
                    Assert.True(await store.SaveAsync(claim, ledger.TakeCheckpoint(), limit.Token));
                    stored = [.. finished];
                }
                else if (random.Next(10) == 0)
                {
                    ledger = new Ledger(plan, claim = await store.ClaimAsync(id, limit.Token));
                    finished = [.. stored];
                }
                Assert.Equal(finished.Order(), Enumerable.Range(0, plan.Units).Where(ledger.Has));
            }

            var texts = (await store.BlocksAsync(id, 0, plan.Cells, limit.Token))
                .Select(block => $"{block.FirstCell}:{Encoding.ASCII.GetString(block.Result)}");
            Assert.Equal(ScriptedEngine.Expected(blocks, unitsPerBlock, cellsPerBlock: 1), texts);
            Assert.Equal(0, ledger.Bytes);
        }
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(4, 0)]
    [InlineData(5, 3)]
    [InlineData(17, 9)]
    [InlineData(20, 12)]
    public void Kept_cells_may_end_inside_a_block_and_are_not_stored_again(int keptCells, int firstUnit)
    {
        var plan = new ScriptedEngine().Planner.Recreate(ScriptedEngine.Request(blocks: 4, unitsPerBlock: 3, cellsPerBlock: 5));
        var ledger = new Ledger(plan, new Claim("job", 1, 1, null, Ledger.FrontierAfter(plan, keptCells), []));
        Assert.Equal(firstUnit, ledger.FirstMissing);

        for (var unit = firstUnit; unit < plan.Units; unit++)
            ledger.Add(unit, plan.Run(unit, default));

        var stored = ledger.TakeCheckpoint().Blocks.SelectMany(block => Enumerable.Range(block.FirstCell, block.Cells));
        Assert.Equal(Enumerable.Range(keptCells, 20 - keptCells), stored);
    }
}
