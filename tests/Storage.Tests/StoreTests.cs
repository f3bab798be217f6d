namespace MetaBridge.Storage.Tests;

/// <summary>What the store promises, whichever database is behind it.</summary>
public abstract partial class StoreTests : IAsyncLifetime
{
    private readonly CancellationTokenSource limit = new(Wait.Limit);
    private readonly StoppedClock clock = new();

    private protected JobStore Store { get; set; }

    protected CancellationToken Limit => limit.Token;

    public virtual async ValueTask InitializeAsync() => Store = await OpenAsync();

    public virtual async ValueTask DisposeAsync()
    {
        if (Store is not null)
            await Store.DisposeAsync();
        limit.Dispose();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public async Task A_job_is_there_after_reopening()
    {
        var id = await AddAsync(Submission(requestId: "r"));
        await Store.DisposeAsync();
        Store = await OpenAsync();

        var expected = new Job
        {
            Id = id,
            Kind = JobKind.Simulation,
            State = JobState.Queued,
            Progress = new Progress { TotalUnits = 6, TotalCells = 30 },
            CreateTime = new Google.Protobuf.WellKnownTypes.Timestamp { Seconds = 1_800_000_000, Nanos = 123_456_000 },
            EngineVersion = "1.0.0",
            RequestId = "r",
        };
        Assert.Equal(expected, await Store.FindAsync("ann", id, Limit));
        Assert.Equal(Submission().Definition, await Store.DefinitionAsync(id, Limit));
    }

    [Fact]
    public async Task Another_owner_does_not_see_a_job()
    {
        var id = await AddAsync(Submission());

        Assert.Null(await Store.FindAsync("bob", id, Limit));
        Assert.Empty(await Store.ListAsync("bob", ListPosition.Start, 10, Limit));
    }

    [Fact]
    public async Task A_request_id_names_one_job_of_its_owner()
    {
        var ids = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => AddAsync(Submission(requestId: "r"))));

        var id = Assert.Single(ids.Distinct());
        Assert.Equal(
            (Admission.RequestIdReused, id),
            await Store.AddAsync(Submission(requestId: "r") with { Fingerprint = [9] }, new Quota(100), Limit));
        Assert.NotEqual(id, await AddAsync(Submission(requestId: "r") with { Owner = "bob" }));
        Assert.NotEqual(await AddAsync(Submission()), await AddAsync(Submission()));
    }

    [Fact]
    public async Task The_queue_limit_holds_under_a_race_and_counts_only_an_owners_unfinished_jobs()
    {
        var results = await Task.WhenAll(
            Enumerable.Range(0, 12).Select(i => Store.AddAsync(Submission(requestId: $"{i}"), new Quota(3), Limit)));

        Assert.Equal(9, results.Count(result => result.Admission == Admission.QueueFull));
        var first = Array.FindIndex(results, result => result.Admission == Admission.Stored);
        Assert.Equal(results[first], await Store.AddAsync(Submission(requestId: $"{first}"), new Quota(3), Limit));
        Assert.Equal(Admission.Stored, (await Store.AddAsync(Submission() with { Owner = "bob" }, new Quota(3), Limit)).Admission);
        await Store.CancelAsync(results[first].Id, Limit);
        Assert.Equal(Admission.Stored, (await Store.AddAsync(Submission(), new Quota(3), Limit)).Admission);
    }

    [Fact]
    public async Task Pages_hold_every_job_once_though_all_have_the_same_time()
    {
        var ids = await Task.WhenAll(Enumerable.Range(0, 7).Select(_ => AddAsync(Submission())));

        var listed = new List<Job>();
        var position = ListPosition.Start;
        for (; await Store.ListAsync("ann", position, 3, Limit) is [_, ..] page; position = ListPosition.After(page[^1]))
            listed.AddRange(page);

        Assert.Equal(ids.Order(), listed.Select(job => job.Id).Order());
    }

    [Fact]
    public async Task A_new_claim_resumes_from_the_last_checkpoint_and_fences_out_the_old()
    {
        var first = await ClaimNewAsync();
        var checkpoint = new Checkpoint(1, 5, new Frontier(3, 10, [3]), [new(0, 10, [1, 2])], [new(4, [4]), new(5, [])]);
        Assert.True(await Store.SaveAsync(first, checkpoint, Limit));

        var second = await Store.ClaimAsync(first.JobId, Limit);

        Assert.Equivalent(checkpoint.Frontier, second.Frontier, strict: true);
        Assert.Equivalent(checkpoint.Waiting, second.Waiting, strict: true);
        Assert.Equal("trace", second.TraceParent);
        Assert.False(
            await Store.SaveAsync(first, new Checkpoint(1, 6, new Frontier(6, 30, null), [new(10, 20, [7])], [], IsLast: true), Limit));
        Assert.Single(await Store.BlocksAsync(first.JobId, 0, 30, Limit));
        Assert.Equal(JobState.Running, (await FindAsync(first)).State);
    }

    [Fact]
    public async Task A_checkpoint_can_be_repeated_but_cannot_go_back()
    {
        var claim = await ClaimNewAsync();
        var early = new Checkpoint(1, 1, new Frontier(0, 0, null), [], [new(1, [1])]);
        var late = new Checkpoint(2, 2, new Frontier(2, 10, null), [new(0, 10, [1])], []);

        foreach (var checkpoint in new[] { early, early, late, late })
            Assert.True(await Store.SaveAsync(claim, checkpoint, Limit));
        Assert.False(await Store.SaveAsync(claim, early, Limit));

        Assert.Equal(
            new Progress { CompletedUnits = 2, TotalUnits = 6, ReadyCells = 10, TotalCells = 30 }, (await FindAsync(claim)).Progress);
        Assert.Single(await Store.BlocksAsync(claim.JobId, 0, 10, Limit));
        Assert.Empty((await Store.ClaimAsync(claim.JobId, Limit)).Waiting);
    }

    [Theory]
    [InlineData(0, 1, 0, 0)]
    [InlineData(9, 11, 0, 1)]
    [InlineData(10, 20, 1, 1)]
    [InlineData(5, 2000, 0, 199)]
    public async Task Blocks_are_found_by_their_cells(int from, int to, int firstBlock, int lastBlock)
    {
        var claim = await ClaimNewAsync();
        var blocks = Enumerable.Range(0, 200).Select(block => new StoredBlock(10 * block, 10, [(byte)block])).Reverse().ToList();
        await Store.SaveAsync(claim, new Checkpoint(1, 6, new Frontier(6, 2000, null), blocks, []), Limit);

        var found = await Store.BlocksAsync(claim.JobId, from, to, Limit);

        Assert.Equal(Enumerable.Range(firstBlock, lastBlock - firstBlock + 1), found.Select(block => (int)block.Result.Single()));
    }

    [Fact]
    public async Task A_job_that_has_ended_stays_as_it_ended()
    {
        var (cancelled, succeeded) = (await ClaimNewAsync(), await ClaimNewAsync());
        var last = new Checkpoint(1, 6, new Frontier(6, 30, null), [new(0, 30, [1])], [], IsLast: true);
        Assert.True(await Store.CancelAsync(cancelled.JobId, Limit));
        Assert.True(await Store.SaveAsync(succeeded, last, Limit));

        foreach (var (claim, state) in new[] { (cancelled, JobState.Cancelled), (succeeded, JobState.Succeeded) })
        {
            Assert.False(await Store.SaveAsync(claim, last, Limit));
            Assert.False(await Store.CancelAsync(claim.JobId, Limit));
            Assert.False(await Store.FailAsync(claim.JobId, "late", Limit));
            Assert.Null(await Store.ClaimAsync(claim.JobId, Limit));
            Assert.True(await FindAsync(claim) is { Error: "", EndTime: not null } job && job.State == state);
        }
        Assert.Empty(await Store.UnfinishedAsync(Limit));
        Assert.Equal([(JobState.Succeeded, 1L), (JobState.Cancelled, 1L)], (await Store.CountByStateAsync(Limit)).Order());
    }

    [Fact]
    public async Task Deleting_leaves_nothing_and_takes_no_more()
    {
        var claim = await ClaimNewAsync();
        var checkpoint = new Checkpoint(1, 3, new Frontier(2, 10, null), [new(0, 10, [1])], [new(4, [4])]);
        await Store.SaveAsync(claim, checkpoint, Limit);

        Assert.True(await Store.DeleteAsync(claim.JobId, Limit));

        Assert.False(await Store.SaveAsync(claim, checkpoint, Limit));
        Assert.Null(await FindAsync(claim));
        Assert.Null(await Store.DefinitionAsync(claim.JobId, Limit));
        Assert.Empty(await Store.BlocksAsync(claim.JobId, 0, 10, Limit));
    }

    [Fact]
    public async Task Text_stays_text()
    {
        const string Text = "'); DROP TABLE jobs; -- {0} @p0 $1 \0 試験";
        var id = await AddAsync(Submission(requestId: Text));
        await Store.FailAsync(id, Text, Limit);

        var job = await Store.FindAsync("ann", id, Limit);

        Assert.Equal((Text, Text.Replace('\0', '\uFFFD')), (job.RequestId, job.Error));
        Assert.Null(await Store.FindAsync("ann", Text, Limit));
    }

    [Fact]
    public async Task A_newer_format_is_refused_and_left_as_it_is()
    {
        var id = await AddAsync(Submission());
        await Store.DisposeAsync();
        Assert.Equal(1, await ExecuteAsync($"UPDATE store_format SET version = 99"));

        var refusal = await Assert.ThrowsAsync<StoreRefusedException>(OpenAsync);

        Assert.Contains("format 99", refusal.Message);
        Assert.Equal(1, await ExecuteAsync($"UPDATE store_format SET version = {Migrations.Latest} WHERE version = 99"));
        Store = await OpenAsync();
        Assert.NotNull(await Store.FindAsync("ann", id, Limit));
    }

    private protected static Submission Submission(string requestId = "") => new(
        "ann",
        requestId,
        [1],
        new Job { Kind = JobKind.Simulation, EngineVersion = "1.0.0", Simulation = new() { Seed = 7 } },
        6,
        30,
        "trace");

    private protected abstract Database Connect();

    private protected Task<JobStore> OpenAsync() => JobStore.OpenAsync(Connect(), clock, Limit);

    private protected async Task<string> AddAsync(Submission submission)
    {
        var (admission, id) = await Store.AddAsync(submission, new Quota(100), Limit);
        Assert.Equal(Admission.Stored, admission);
        return id;
    }

    /// <summary>Changes the database behind the store's back, while it is closed.</summary>
    private protected async Task TamperAsync(FormattableString sql)
    {
        await Store.DisposeAsync();
        await ExecuteAsync(sql);
        Store = await OpenAsync();
    }

    private protected async Task<int> ExecuteAsync(FormattableString sql)
    {
        await using var database = Connect();
        return await database.ReadAsync(session => session.ExecuteAsync(sql), Limit);
    }

    private protected async Task<Claim> ClaimNewAsync() => await Store.ClaimAsync(await AddAsync(Submission()), Limit);

    private protected Task<Job> FindAsync(Claim claim) => Store.FindAsync("ann", claim.JobId, Limit);

    private sealed class StoppedClock : TimeProvider
    {
        public DateTimeOffset Now { get; set; } = DateTimeOffset.FromUnixTimeSeconds(1_800_000_000).AddMicroseconds(123_456);

        public override DateTimeOffset GetUtcNow() => Now;
    }
}
