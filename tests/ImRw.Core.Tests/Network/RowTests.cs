using CsCheck;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Walks;

namespace ImRw.Core.Tests.Network;

public sealed class RowTests
{
    private static readonly WalkSettings Walks = new() { WalksPerUser = 8 };

    [Fact]
    public void The_network_follows_from_each_row_s_last_event_through_snapshots_and_its_walks_are_repaired() =>
        Gen.Select(Gen.Int, Ageing.Any)
            .ForAll(
                200,
                scenario =>
                {
                    (int seed, ModelOptions model) = scenario;
                    var random = new Random(seed);
                    List<TestEvent> events =
                    [
                        .. new RandomStream(10, 4) { Timed = true, Removals = 0.2 }
                            .Take(600, seed)
                            .Select(e =>
                                e with
                                {
                                    Type = random.Next(6) == 0 ? EventType.Delete : e.Type,
                                    Row = (UInt128)random.Next(1, 120),
                                }
                            ),
                    ];
                    var before = new InfluenceTracker(model);
                    events[..300].ForEach(e => before.Apply(e.AsEvent));
                    using var bytes = new MemoryStream();
                    before.Save(bytes);
                    bytes.Position = 0;
                    LiveNetwork network = InfluenceTracker.Load(bytes, model).Network;
                    WalkStore walks = WalkAssert.Built(network.Graph, Walks);
                    foreach (TestEvent[] batch in events[300..].Chunk(25))
                    {
                        Array.ForEach(batch, e => network.Apply(e.AsEvent));
                        walks.Refresh(RefreshMode.Repair);
                    }

                    LiveNetwork expected = TestEvent.Network(Equivalent(events, model), model);
                    Assert.Equal(PlainModel.EdgesOf(expected.Graph), PlainModel.EdgesOf(network.Graph));
                    Assert.Equal(ProfilesOf(expected), ProfilesOf(network));
                    WalkAssert.Equal(WalkAssert.Built(network.Graph, Walks), walks);
                }
            );

    [Fact]
    public void A_removal_without_a_row_holds_against_rows_and_a_row_s_removal_takes_what_no_row_holds()
    {
        LiveNetwork network = TestEvent.Network([
            TestEvent.Link("a", "b") with
            {
                Row = 1,
            },
            TestEvent.Unlink("a", "b"),
            TestEvent.Link("c", "d"),
            new TestEvent(EventType.Delete, "") { Row = 1 },
            TestEvent.Join("c", "old"),
            TestEvent.Leave("c", "old") with
            {
                Row = 2,
            },
        ]);
        Assert.Equal(["c > d 1"], PlainModel.EdgesOf(network.Graph));
        Assert.Equal(0, network.Rows!.Pairs.Count);
    }

    [Fact]
    public void Only_change_streams_pay_for_rows_and_an_erased_user_s_are_gone()
    {
        TestEvent[] events =
        [
            TestEvent.Link("ann", "b"),
            TestEvent.Link("c", "ann"),
            TestEvent.Join("ann", "i"),
            TestEvent.SetProfile("ann", new Profile(null, [], 2)),
        ];
        Assert.Null(TestEvent.Network(events).Rows);
        RowKeeper rows = TestEvent
            .Network([.. events.Select((e, index) => e with { Row = (UInt128)index + 1 }), TestEvent.Erase("ann")])
            .Rows!;
        Assert.Equal((0, 0), (rows.Pairs.Count, rows.Profiles.All.Count));
    }

    /// <summary>Events without rows that give the same: the erasures, the last clock, and each row's addition, the newest last.</summary>
    private static IEnumerable<TestEvent> Equivalent(List<TestEvent> events, ModelOptions model) =>
        [
            .. events.Where(e => e.Type == EventType.Erase).Select(e => e with { Row = 0 }),
            .. events
                .GroupBy(e => e.Row, (_, ofRow) => ofRow.Last())
                .Where(e =>
                    e.Type is EventType.Link or EventType.Join or EventType.Profile
                    || (e.Type == EventType.Rating && e.Rating >= model.MinRating)
                )
                .OrderBy(e => (e.TimeMs, e.Type == EventType.Profile ? (double)e.Row : e.Weight))
                .Select(e => e with { Row = 0 }),
            TestEvent.Unlink("nobody", "else") with
            {
                TimeMs = events.Max(e => e.TimeMs),
            },
        ];

    private static IEnumerable<string> ProfilesOf(LiveNetwork network) =>
        network
            .Graph.Profiles.All.Select(entry =>
                $"{entry.User} {entry.Profile.Cost} {entry.Profile.Segments.Count} {entry.Profile.Alpha?["rating"]}"
            )
            .Order();
}
