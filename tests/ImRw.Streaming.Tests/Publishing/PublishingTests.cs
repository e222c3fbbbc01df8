using System.Text;
using ImRw.Client;

namespace ImRw.Streaming.Tests.Publishing;

public sealed class PublishingTests : IDisposable
{
    private readonly TestKafka _kafka = new();

    public void Dispose() => _kafka.Dispose();

    [Fact]
    public async Task Sequences_rise_and_published_seeds_are_kept_across_a_restart_with_no_state()
    {
        (string, string?)[] sticky = [("Selection:K", "1"), ("Selection:MinImprovement", "0.5")];
        _kafka.Send(Fans("old", 4));
        await using (await TestWorker.StartAsync(_kafka, sticky))
        {
            await _kafka.CurrentSet();
        }

        _kafka.Send(Fans("new", 6));
        await using TestWorker worker = await TestWorker.StartAsync(_kafka, sticky);
        SeedSet kept = await _kafka.CurrentSet();
        Assert.Equal((3, "old", 0), (kept.Sequence, kept.Seeds[0].User, kept.Entered.Count));

        _kafka.Send(Fans("new", 20));
        Assert.Equal("new", (await _kafka.CurrentSet()).Seeds[0].User);
    }

    [Fact]
    public async Task A_campaign_s_audience_gets_walks_of_its_own_which_count_toward_the_memory_while_it_lasts()
    {
        _kafka.Send([.. Fans("star", 200), .. Enumerable.Range(0, 4).SelectMany(NorthernFan)]);
        await using TestWorker worker = await TestWorker.StartAsync(_kafka, ("Model:WalksPerUser", "16"));
        Assert.Null((await _kafka.CurrentSet()).Work.AudienceWalks);
        long before = worker.Status.Progress.Bytes;

        worker.Configuration["Campaigns:north:Audience"] = "north";
        worker.Configuration.Reload();
        Assert.Equal(4 * 1024, (await _kafka.CurrentSet("north")).Work.AudienceWalks);
        await worker.Until(() => worker.Status.Progress.Bytes > before + (4 * 1024 * 100), "the audience's walks to be counted");

        worker.Configuration["Campaigns:north:Audience"] = null;
        worker.Configuration.Reload();
        await worker.Until(() => worker.Status.Progress.Bytes < before + (4 * 1024 * 100), "them to be let go");

        static TestEvent[] NorthernFan(int fan) =>
            [TestEvent.Link($"north{fan}", "star"), TestEvent.SetProfile($"north{fan}", new Profile(null, ["north"]))];
    }

    [Fact]
    public async Task Campaigns_follow_the_configuration_and_a_removed_one_gets_a_tombstone()
    {
        _kafka.Send([.. Fans("star", 9), .. Fans("second", 5)]);
        await using TestWorker worker = await TestWorker.StartAsync(_kafka);
        await _kafka.CurrentSet();

        worker.Configuration["Campaigns:spring:K"] = "0";
        worker.Configuration.Reload();
        await worker.Logs("The campaigns stay as they were");

        (worker.Configuration["Campaigns:spring:K"], worker.Configuration["Campaigns:spring:Exclude"]) = ("1", "star");
        worker.Configuration.Reload();
        Assert.Equal("second", Assert.Single((await _kafka.CurrentSet("spring")).Seeds).User);
        await worker.Until(() => _kafka.SeedRecords.Count == 3, "the tombstone");
        Assert.Equal(
            [("default", false), ("default", true), ("spring", false)],
            _kafka.SeedRecords.Select(record => (Encoding.UTF8.GetString(record.Key!), record.Value is null)).Order()
        );
        Assert.Empty(worker.Status.Problems);
    }

    [Fact]
    public async Task The_leader_writes_over_a_stale_set_that_compaction_would_otherwise_keep()
    {
        await using TestWorker worker = await TestWorker.StartAsync(_kafka);
        _kafka.Send(Fans("old", 2));
        SeedSet stale = await _kafka.CurrentSet();
        _kafka.Send(Fans("new", 9));
        SeedSet current = await _kafka.CurrentSet();

        _kafka.SendText(_kafka.Seeds, "default", stale.ToJson());
        Assert.Equal("new", (await _kafka.CurrentSet(afterSequence: current.Sequence)).Seeds[0].User);
    }

    [Fact]
    public async Task Nothing_is_published_while_nothing_arrives()
    {
        await using TestWorker worker = await TestWorker.StartAsync(_kafka, ("Worker:Interval", "1ms"));
        await worker.Until(() => worker.Status.IsLeader, "the election");
        for (int step = 1; step <= 3; step++)
        {
            // Each look at the cluster is a second, and so hundreds of idle intervals, after the one before.
            object looked = worker.Status.InputEnds;
            await worker.Until(() => worker.Status.InputEnds != looked, "the next look at the cluster");
            _kafka.Send(TestEvent.Link(step, "star"));
            Assert.Equal(step, (await _kafka.CurrentSet()).Sequence);
        }
    }

    private static IEnumerable<TestEvent> Fans(string star, int count) =>
        Enumerable.Range(0, count).Select(fan => TestEvent.Link($"{star}-fan-{fan}", star));
}
