using CsCheck;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Selection;
using ImRw.Core.Walks;

namespace ImRw.Core.Tests.Walks;

public sealed class AudienceTests
{
    private static readonly Profile Young = new(null, ["young"]);

    /// <summary>The tolerances send a selection down each of its paths.</summary>
    [Theory]
    [InlineData(1e9)]
    [InlineData(0.03)]
    [InlineData(0)]
    public void Repaired_walks_of_an_audience_equal_those_drawn_afresh_and_so_do_all_of_a_campaign_s_figures(double noise) =>
        Gen.Select(Gen.Int, Gen.Int[2, 60], Gen.Int[1, 7], Gen.Int[1, 12], Gen.Int[1, 40])
            .ForAll(
                30,
                scenario =>
                {
                    (int seed, int users, int walkLength, int walksPerUser, int largestBatch) = scenario;
                    (var stream, var random) = (new RandomStream(users, 1 + (users / 3)), new Random(seed));
                    var network = new LiveNetwork(stream.Settings);
                    var settings = new WalkSettings
                    {
                        WalkLength = walkLength,
                        WalksPerUser = walksPerUser,
                        RandomSeed = seed,
                    };
                    (var repaired, var tolerance) = (new StoredWalks(network.Graph, settings), new Tolerance(noise, noise));
                    repaired.Keep([new("young")]);
                    var selector = new SeedSelector(repaired, tolerance);
                    foreach (TestEvent e in stream.Take(400, seed))
                    {
                        network.Apply(e.AsEvent);
                        if (random.Next(6) == 0)
                        {
                            network.Apply(TestEvent.SetProfile(e.User, random.Next(3) == 0 ? Profile.Blank : Young).AsEvent);
                        }

                        if (random.Next(largestBatch) == 0)
                        {
                            repaired.Refresh(random.Next(4) == 0 ? (RefreshMode)random.Next(3) : RefreshMode.Repair);
                            StoredWalks rebuilt = WalkAssert.Sampled(network.Graph, settings with { Threads = 1 });
                            AssertSameWalks(rebuilt.Of(new("young")).Store(), repaired.Of(new("young")).Store());
                            var campaign = new Campaign
                            {
                                K = 4,
                                Audience = "young",
                                Budget = random.Next(2) == 0 ? 5 : null,
                            };
                            SelectedSeeds expected = new SeedSelector(rebuilt, tolerance).Select(campaign);
                            SelectedSeeds actual = selector.Select(campaign);
                            Assert.Equal(expected.Picks, actual.Picks);
                            Assert.Equal(
                                (expected.Influence, expected.StandardError, expected.UpperBound),
                                (actual.Influence, actual.StandardError, actual.UpperBound)
                            );
                        }
                    }
                }
            );

    [Fact]
    public void A_kept_audience_is_repaired_as_members_come_and_go_and_any_other_is_dropped_at_the_next_change()
    {
        LiveNetwork network = Ring(members: 100);
        var samples = new StoredWalks(network.Graph, new WalkSettings { WalksPerUser = 8 });
        samples.Keep([new("young")]);
        samples.Refresh();
        (WalkSample kept, WalkSample asked) = (samples.Of(new("young")), samples.Of(new("other")));
        Assert.Equal((128, 8000 + 12_800), (kept.Store().Table.WalksPerUser, samples.Walks));
        samples.Refresh();
        Assert.Same(asked, samples.Of(new("other")));

        network.Apply(TestEvent.SetProfile(0, Profile.Blank).AsEvent);
        network.Apply(TestEvent.SetProfile(500, Young).AsEvent);
        kept.UpdateStarts();
        Assert.Equal(128, kept.Update(RefreshMode.Cheapest));
        samples.Refresh();
        Assert.Same(kept, samples.Of(new("young")));
        Assert.NotSame(asked, samples.Of(new("other")));

        samples.Keep([]);
        network.Apply(TestEvent.Link(1, 500).AsEvent);
        samples.Refresh();
        Assert.Equal(8000, samples.Walks);
    }

    [Fact]
    public void Audiences_count_toward_the_memory_and_get_fewer_walks_rather_than_exceed_it()
    {
        var samples = new StoredWalks(Ring(members: 100).Graph, new WalkSettings { WalksPerUser = 64 });
        samples.Refresh();
        long alone = samples.ProjectedBytes(long.MaxValue);
        samples.Keep([new("young")]);
        samples.Refresh();
        Assert.InRange((double)(samples.ProjectedBytes(long.MaxValue) - alone) / samples.Of(new("young")).Bytes, 0.9, 1.2);

        long room = alone + (samples.Of(new("young")).Bytes / 4);
        Assert.InRange(samples.ProjectedBytes(room), alone + 1, room);
        samples.Refresh(roomBytes: room);
        Assert.Equal(64, samples.Of(new("young")).Store().Table.WalksPerUser);
        Assert.InRange(samples.Everyone.Bytes + samples.Of(new("young")).Bytes, 0, room);
    }

    private static LiveNetwork Ring(int members) =>
        TestEvent.Network(
            [
                .. Enumerable.Range(0, 1000).Select(user => TestEvent.Link(user, (user + 1) % 1000)),
                .. Enumerable.Range(0, members).Select(user => TestEvent.SetProfile(user, Young)),
            ],
            ModelOptions.WithRatingShare(0)
        );

    /// <summary>Members may sit in different owners, so walks and visits are compared by their names, and with the plain rule.</summary>
    private static void AssertSameWalks(WalkStore expected, WalkStore actual)
    {
        static int[] Names(WalkStore store, int user) =>
            [
                .. store
                    .Index.Visits[user]
                    .ToArray()
                    .Where(visit => !store.Index.Visits.IsHole(visit))
                    .Select(visit => store.Table.NameOf(visit) | (visit & Cell.Flag))
                    .Order(),
            ];

        (Hypergraph graph, WalkTable table, var hash) = (actual.Graph, actual.Table, new StepHash(actual.Settings.RandomSeed));
        Assert.Equal(expected.Table.WalksPerUser, table.WalksPerUser);
        for (int user = 1; user < graph.Users.Limit; user++)
        {
            Assert.Equal(graph.IsIn("young", user), table.CountWalksOf(user) != 0);
            Assert.Equal(Names(expected, user), Names(actual, user));
            Assert.Equal(expected.Index.VisitWorth[user], actual.Index.VisitWorth[user]);
            int count = table.CountWalksOf(user);
            int first = table.OwnerNumbers!.OwnerOf(user) * count;
            for (int step = 0; step < count * table.WalkLength; step++)
            {
                (int own, int position) = Math.DivRem(step, table.WalkLength);
                int cell = table.CellOf(new WalkId(first + own), position);
                uint stepHash = hash.Of((uint)table.CellOf(new WalkId((user * count) + own), position));
                Assert.True(StepRule.Take(graph, table.UserAt(cell), stepHash) == (table.StepFrom(cell).User, table.StepFrom(cell).Item));
            }
        }
    }
}
