using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Walks;

namespace ImRw.Core.Tests.Network;

public sealed class AgeingTests
{
    private static readonly WalkSettings Walks = new() { WalksPerUser = 8 };
    private static readonly ModelOptions Adding = new() { Repeats = Repeats.Add, LinkTtl = TimeSpan.FromSeconds(64) };

    [Fact]
    public void Every_combination_equals_the_plain_model_under_late_events_and_its_walks_are_repaired() =>
        Ageing.ForEach(
            4,
            (settings, seed) =>
            {
                List<TestEvent> events = new RandomStream(4 + (seed & 15), 4)
                {
                    Timed = true,
                    Late = 0.1,
                    Removals = 0.1,
                }.Take(900, seed);
                var network = new LiveNetwork(settings);
                WalkStore walks = WalkAssert.Built(network.Graph, Walks);
                for (int done = 60; done <= events.Count; done += 60)
                {
                    events[(done - 60)..done].ForEach(e => network.Apply(e.AsEvent));
                    var model = new PlainModel(events[..done], settings, latestWaits: network.Pairs.Clock.Waiting is not null);
                    Assert.Equal(model.Edges, PlainModel.EdgesOf(network.Graph));
                    Assert.Equal(model.Counts, network.Graph.Counts);
                    walks.Refresh(RefreshMode.Repair);
                    WalkAssert.Equal(WalkAssert.Built(network.Graph, Walks), walks);
                }
            }
        );

    [Fact]
    public void Expiry_and_erasure_do_not_depend_on_how_partitions_interleave() =>
        Ageing.ForEach(
            3,
            (settings, seed) =>
            {
                List<TestEvent> events = new RandomStream(12, 4)
                {
                    Timed = true,
                    Late = 0.1,
                    Removals = 0.2,
                }.Take(500, seed);
                List<Queue<TestEvent>> partitions =
                [
                    .. events.GroupBy(e => (e.User + e.Target).Sum(c => c) % 4).Select(group => new Queue<TestEvent>(group)),
                ];
                var random = new Random(seed);
                var shuffled = new List<TestEvent>();
                while (partitions.Count > 0)
                {
                    Queue<TestEvent> partition = partitions[random.Next(partitions.Count)];
                    shuffled.AddRange([
                        .. Enumerable.Range(0, Math.Min(partition.Count, random.Next(80))).Select(_ => partition.Dequeue()),
                    ]);
                    partitions.RemoveAll(queue => queue.Count == 0);
                }

                Assert.Equal(
                    PlainModel.EdgesOf(TestEvent.Network(events, settings).Graph),
                    PlainModel.EdgesOf(TestEvent.Network(shuffled, settings).Graph)
                );
            }
        );

    [Fact]
    public void A_repeat_renews_an_activity_and_it_expires_when_its_time_is_up()
    {
        LiveNetwork network = TestEvent.Network(
            [
                TestEvent.Join("a", "x") with
                {
                    TimeMs = 0,
                },
                TestEvent.Join("b", "x") with
                {
                    TimeMs = 0,
                },
                TestEvent.Join("a", "x") with
                {
                    TimeMs = 500,
                },
            ],
            new ModelOptions { ActivityTtl = TimeSpan.FromSeconds(1) }
        );
        network.Pairs.Clock.AdvanceTo(1499);
        Assert.Equal(["a @ rating/x 1"], PlainModel.EdgesOf(network.Graph));
        network.Pairs.Clock.AdvanceTo(1500);
        Assert.Equal(default, network.Graph.Counts);
        Assert.Equal(EventOutcome.Expired, network.Apply((TestEvent.Join("c", "x") with { TimeMs = 500 }).AsEvent));
    }

    [Fact]
    public void Each_occurrence_ages_out_on_its_own_never_late_and_at_most_a_bucket_early()
    {
        LiveNetwork network = TestEvent.Network([Link(200, 1), Link(700, 2), Link(10_300, 4), Link(10_900, 8)], Adding);
        string? At(long timeMs)
        {
            network.Pairs.Clock.AdvanceTo(timeMs);
            return PlainModel.EdgesOf(network.Graph).SingleOrDefault();
        }

        long[] times = [63_999, 64_000, 73_999, 74_000, 74_899, 74_900];
        Assert.Equal(["a > b 15", "a > b 12", "a > b 12", "a > b 8", "a > b 8", null], times.Select(At));
    }

    [Fact]
    public void A_huge_occurrence_leaves_no_rounding_behind()
    {
        LiveNetwork network = TestEvent.Network([Link(0, 1e300), Link(0, 1e300), Link(30_000, 0.1), Link(64_000, 0.4)], Adding);
        Assert.Equal(["a > b 0.5"], PlainModel.EdgesOf(network.Graph));
    }

    [Theory]
    [InlineData(Repeats.Replace, false)]
    [InlineData(Repeats.Add, false)]
    [InlineData(Repeats.Add, true)]
    public void What_expires_gives_its_memory_to_what_comes(Repeats repeats, bool asRows)
    {
        var life = TimeSpan.FromSeconds(1);
        var network = new LiveNetwork(
            new ModelOptions
            {
                LinkTtl = life,
                ActivityTtl = life,
                Repeats = repeats,
            }
        );
        long earlyBytes = 0;
        UInt128 rows = 0;
        for (int time = 0; time < 100_000; time++)
        {
            int user = time + 1_000_000;
            TestEvent[] events = [TestEvent.Join(user, user / 3), TestEvent.Link(user, user - 1), TestEvent.Link("always", "talking")];
            Array.ForEach(events, e => network.Apply((e with { TimeMs = time, Row = asRows ? ++rows : 0 }).AsEvent));
            earlyBytes = time == 10_000 ? network.Bytes : earlyBytes;
        }

        Assert.Equal(1004, network.Graph.Users.Limit);
        Assert.InRange(network.Bytes, 1, earlyBytes * 1.01);
    }

    [Fact]
    public void Links_that_come_and_go_within_their_life_leave_nothing_to_pile_up()
    {
        var network = new LiveNetwork(new ModelOptions { LinkTtl = TimeSpan.FromDays(365) });
        for (int time = 0; time < 100_000; time++)
        {
            network.Apply(Link(time, 1).AsEvent);
            network.Apply(TestEvent.Unlink("a", "b").AsEvent);
        }

        Assert.InRange(network.Pairs.Bytes, 1, 20_000);
    }

    [Fact]
    public void Expiries_are_counted_by_kind_and_a_link_from_the_future_is_refused()
    {
        var tracker = new InfluenceTracker(
            new ModelOptions
            {
                Alpha = RandomStream.TwoKinds,
                Undirected = true,
                LinkTtl = TimeSpan.FromSeconds(5),
                ActivityTtlByKind = new Dictionary<string, TimeSpan?> { ["group"] = TimeSpan.FromSeconds(1) },
            }
        );
        TestEvent join = TestEvent.Join("a", "x") with { TimeMs = 0 };
        TestEvent[] events = [Link(0, 1), join, join with { Kind = "group" }, Link(5000, 1), Link(0, 1) with { User = "c" }];
        Array.ForEach(events, e => tracker.Apply(e.AsEvent));
        Assert.Equal((2, 1, 0), (tracker.CountExpired(), tracker.CountExpired("group"), tracker.CountExpired("rating")));
        Assert.Equal(1, tracker.CountOf(EventType.Link, EventOutcome.Expired));
        Assert.Throws<UsageException>(() => tracker.Apply(Link(Limit.MaxTimeMs, 1).AsEvent));
    }

    private static TestEvent Link(long timeMs, double weight) => TestEvent.Link("a", "b", weight) with { TimeMs = timeMs };
}
