namespace MetaBridge.Storage.Tests;

/// <summary>No checkpoint leaves a gap, whatever the database has forgotten.</summary>
public abstract partial class StoreTests
{
    [Fact]
    public async Task A_checkpoint_is_refused_unless_the_store_has_the_one_before()
    {
        var claim = await ClaimNewAsync();
        Assert.True(await Store.SaveAsync(claim, Third(1), Limit));

        Assert.False(await Store.SaveAsync(claim, Third(3), Limit));

        Assert.True(await FindAsync(claim) is { State: JobState.Running, Progress.ReadyCells: 10 });
    }

    [Fact]
    public async Task Two_claims_with_one_epoch_cannot_both_write()
    {
        var forgotten = await ClaimNewAsync();
        await TamperAsync($"UPDATE jobs SET epoch = 0, claim_token = 0, state = {JobState.Queued}");

        var later = await Store.ClaimAsync(forgotten.JobId, Limit);

        Assert.Equal(forgotten.Epoch, later.Epoch);
        Assert.False(await Store.SaveAsync(forgotten, Third(1), Limit));
        Assert.True(await Store.SaveAsync(later, Third(1), Limit));
    }

    [Fact]
    public async Task A_job_with_a_gap_does_not_succeed_and_its_next_claim_says_where_the_gap_is()
    {
        var claim = await ClaimNewAsync();
        await Store.SaveAsync(claim, Third(1), Limit);
        await Store.SaveAsync(claim, Third(2), Limit);
        await TamperAsync($"DELETE FROM blocks WHERE first_cell = 10");

        Assert.False(await Store.SaveAsync(claim, Third(3), Limit));

        Assert.Equal(JobState.Running, (await FindAsync(claim)).State);
        Assert.Equal(10, (await Store.ClaimAsync(claim.JobId, Limit)).WholeCells);
    }

    [Fact]
    public async Task Another_engine_version_gets_the_ready_cells_and_none_of_the_sums()
    {
        var old = await ClaimNewAsync();
        var sums = new Checkpoint(1, 5, new Frontier(3, 10, [1]), [new(0, 10, [1]), new(20, 10, [5])], [new(4, [4]), new(5, [])]);
        await Store.SaveAsync(old, sums, Limit);

        var next = await UpgradeAsync(old.JobId, "2.0.0", keptCells: 10);

        Assert.False(await Store.SaveAsync(old, Third(2), Limit));
        var stored = await Store.ClaimAsync(next.JobId, Limit);
        Assert.Equal((new Frontier(1, 10, null), "2.0.0"), (stored.Frontier, stored.EngineVersion));
        Assert.Empty(stored.Waiting);
        Assert.Equal([0], (await Store.BlocksAsync(old.JobId, 0, 30, Limit)).Select(block => block.FirstCell));
        Assert.Equal(
            new Progress { CompletedUnits = 1, TotalUnits = 4, ReadyCells = 10, TotalCells = 30 }, (await FindAsync(old)).Progress);
    }

    [Fact]
    public async Task A_job_names_each_version_that_made_a_cell_which_it_still_has()
    {
        var claim = await ClaimNewAsync();
        async Task<string> HistoryAsync() => string.Join(
            ", ", (await FindAsync(claim)).EarlierEngines.Select(range => $"{range.EngineVersion} {range.FirstCell}+{range.Cells}"));

        await UpgradeAsync(claim.JobId, "2.0.0", keptCells: 0);
        Assert.Equal("", await HistoryAsync());
        await UpgradeAsync(claim.JobId, "3.0.0", keptCells: 10);
        await UpgradeAsync(claim.JobId, "4.0.0", keptCells: 25);
        Assert.Equal("2.0.0 0+10, 3.0.0 10+15", await HistoryAsync());
        await UpgradeAsync(claim.JobId, "4.0.0", keptCells: 20);
        Assert.Equal("2.0.0 0+10, 3.0.0 10+10", await HistoryAsync());
    }

    [Fact]
    public async Task Attempts_that_never_ended_and_claims_that_got_nowhere_are_remembered()
    {
        var id = (await ClaimNewAsync()).JobId;
        Assert.Equal(1, await Store.BeginAttemptAsync(id, 4, Limit));
        Assert.Equal(2, await Store.BeginAttemptAsync(id, 4, Limit));
        Assert.Equal(1, await Store.BeginAttemptAsync(id, 5, Limit));
        await Store.EndAttemptsAsync(id, 5, Limit);
        await Store.ClaimAsync(id, Limit);

        var third = await Store.ClaimAsync(id, Limit);

        Assert.Equal([4], third.Suspects);
        Assert.Equal(3, third.StalledClaims);
        await Store.SaveAsync(third, Third(1) with { EndsStall = true }, Limit);
        Assert.Equal(2, (await Store.ClaimAsync(id, Limit)).StalledClaims);
    }

    [Fact]
    public async Task A_quota_counts_an_owners_cells_under_a_race_and_only_the_ready_ones_of_a_cancelled_job()
    {
        var quota = new Quota(UnfinishedJobs: 100, Cells: 100);
        var results = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => Store.AddAsync(Submission(), quota, Limit)));
        async Task<Admission> AddAsync(Submission submission) => (await Store.AddAsync(submission, quota, Limit)).Admission;

        Assert.Equal(5, results.Count(result => result.Admission == Admission.QuotaExceeded));
        Assert.Equal(Admission.Stored, await AddAsync(Submission() with { Owner = "bob" }));
        var claim = await Store.ClaimAsync(results.First(result => result.Id is not null).Id, Limit);
        await Store.SaveAsync(claim, Third(1), Limit);
        await Store.CancelAsync(claim.JobId, Limit);
        Assert.Equal(Admission.QuotaExceeded, await AddAsync(Submission() with { Cells = 31 }));
        Assert.Equal(Admission.Stored, await AddAsync(Submission()));

        var large = Submission() with { Owner = "eve", Cells = 1 };
        large.Definition.Error = new string('x', 100_000);
        Assert.Equal(Admission.QuotaExceeded, await AddAsync(large));
    }

    [Fact]
    public async Task Only_jobs_that_ended_long_enough_ago_expire()
    {
        var (old, recent, running) = (await ClaimNewAsync(), await ClaimNewAsync(), await ClaimNewAsync());
        await Store.SaveAsync(old, Third(1), Limit);
        await Store.CancelAsync(old.JobId, Limit);
        clock.Now += TimeSpan.FromDays(2);
        await Store.FailAsync(recent.JobId, "", Limit);
        clock.Now += TimeSpan.FromDays(6);

        Assert.Equal(1, await Store.ExpireAsync(TimeSpan.FromDays(7), Limit));

        var kept = await Store.ListAsync("ann", ListPosition.Start, 10, Limit);
        Assert.Equal(new[] { recent.JobId, running.JobId }.Order(), kept.Select(job => job.Id).Order());
        Assert.Empty(await Store.BlocksAsync(old.JobId, 0, 10, Limit));
    }

    /// <summary>The checkpoint that adds the first, second or last third of a job.</summary>
    private protected static Checkpoint Third(int number) =>
        new(number, 2 * number, new Frontier(2 * number, 10 * number, null), [new(10 * (number - 1), 10, [1])], [], IsLast: number == 3);

    private async Task<Claim> UpgradeAsync(string id, string version, int keptCells) => await Store.RewindAsync(
        await Store.ClaimAsync(id, Limit), (new Job { EngineVersion = version }, Units: 4), new Frontier(1, keptCells, null), Limit);
}
