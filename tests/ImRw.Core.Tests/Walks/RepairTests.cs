using CsCheck;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Selection;
using ImRw.Core.Walks;

namespace ImRw.Core.Tests.Walks;

public sealed class RepairTests
{
    [Theory]
    [InlineData(1, false)]
    [InlineData(2, false)]
    [InlineData(1, true)]
    [InlineData(2, true)]
    [InlineData(5, true)]
    public void Repaired_walks_equal_rebuilt_walks_cell_for_cell_and_so_do_the_seeds(int threads, bool wholeModel) =>
        Gen.Select(Gen.Int, Gen.Int[2, 60], Gen.Int[1, 9], Gen.Int[1, 40], Gen.Int[1, 60], Gen.Bool, Gen.Bool)
            .ForAll(
                60,
                scenario =>
                {
                    (int seed, int users, int walkLength, int walksPerUser, int largestBatch, bool undirected, bool expiring) = scenario;
                    var stream = new RandomStream(users, 1 + (users / 3)) { WholeModel = wholeModel, Timed = expiring };
                    var network = new LiveNetwork(
                        stream.Settings with
                        {
                            Undirected = undirected,
                            ActivityTtl = expiring ? TimeSpan.FromSeconds(90) : null,
                            LinkTtl = expiring && seed % 2 == 0 ? TimeSpan.FromSeconds(120) : null,
                            Repeats = seed % 3 == 0 ? Repeats.Add : Repeats.Replace,
                        }
                    );
                    var settings = new WalkSettings
                    {
                        WalkLength = walkLength,
                        WalksPerUser = walksPerUser,
                        RandomSeed = seed,
                        Threads = threads,
                        WorkOfThread = 1,
                    };
                    StoredWalks repaired = WalkAssert.Sampled(network.Graph, settings);
                    var selector = new SeedSelector(repaired);
                    var random = new Random(seed);
                    foreach (TestEvent e in stream.Take(400, seed))
                    {
                        network.Apply(e.AsEvent);
                        if (random.Next(largestBatch) == 0)
                        {
                            RefreshMode mode = random.Next(4) == 0 ? (RefreshMode)random.Next(3) : RefreshMode.Repair;
                            repaired.Refresh(mode);
                            if (mode == RefreshMode.Rebuild)
                            {
                                // Unlooked at, so that the next repair finds the passes still to be filled.
                                continue;
                            }

                            StoredWalks rebuilt = WalkAssert.Sampled(network.Graph, settings with { Threads = 1 + (threads % 2) });
                            WalkAssert.Equal(rebuilt.Everyone.Store(), repaired.Everyone.Store());
                            Assert.Equal(
                                new SeedSelector(rebuilt).Select(new Campaign { K = 5 }).Picks,
                                selector.Select(new Campaign { K = 5 }).Picks
                            );
                        }
                    }
                }
            );

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Lists_of_thousands_are_repaired_as_they_grow_and_shrink(bool wholeModel)
    {
        var stream = new RandomStream(3000, 2) { WholeModel = wholeModel };
        var network = new LiveNetwork(stream.Settings);
        var settings = new WalkSettings
        {
            WalksPerUser = 4,
            Threads = 3,
            WorkOfThread = 1,
        };
        WalkStore repaired = WalkAssert.Built(network.Graph, settings);
        List<TestEvent> events = [.. (stream with { Removals = 0.1 }).Take(9000, 1), .. (stream with { Removals = 0.97 }).Take(40_000, 2)];
        foreach (TestEvent[] batch in events.Chunk(2500))
        {
            foreach (TestEvent[] few in batch.Chunk(50))
            {
                Array.ForEach(few, e => network.Apply(e.AsEvent));
                repaired.Refresh(RefreshMode.Repair);
            }

            WalkAssert.Equal(WalkAssert.Built(network.Graph, settings), repaired);
        }

        Assert.Equal(new PlainModel(events, stream.Settings).Edges, PlainModel.EdgesOf(network.Graph));
    }

    [Fact]
    public void A_network_that_outgrows_its_tables_between_builds_and_repairs_loses_nothing()
    {
        // Large enough for outgrown arrays to be released, which makes a stale reference to one read zeros.
        var stream = new RandomStream(40_000, 20_000) { Removals = 0.1 };
        var network = new LiveNetwork(stream.Settings);
        var settings = new WalkSettings { WalksPerUser = 4, Threads = 3 };
        WalkStore repaired = WalkAssert.Built(network.Graph, settings);
        List<TestEvent> events = stream.Take(150_000, 4);
        foreach ((int index, TestEvent[] batch) in events.Chunk(5000).Index())
        {
            Array.ForEach(batch, e => network.Apply(e.AsEvent));
            repaired.Refresh(index is 2 or 9 ? RefreshMode.Rebuild : RefreshMode.Repair);
        }

        WalkAssert.Equal(WalkAssert.Built(network.Graph, settings), repaired);
        Assert.Equal(new PlainModel(events, stream.Settings).Edges, PlainModel.EdgesOf(network.Graph));
    }

    [Fact]
    public void Every_stored_step_is_the_one_that_the_plain_rule_takes()
    {
        var stream = new RandomStream(80, 20);
        Hypergraph graph = TestEvent.Network(stream.Take(1500, 3), stream.Settings).Graph;
        WalkTable table = WalkAssert.Built(graph, new WalkSettings { WalksPerUser = 50, RandomSeed = 7 }).Table;
        for (int walk = 0; walk < table.Walks; walk++)
        {
            for (int cell = table.CellOf(new WalkId(walk), 0); table.PositionOf(cell) < table.WalkLength; cell++)
            {
                Assert.Equal(
                    StepRule.Take(graph, table.UserAt(cell), new StepHash(7).Of((uint)cell)),
                    (table.StepFrom(cell).User, table.StepFrom(cell).Item)
                );
            }
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_new_member_of_a_large_item_moves_few_of_the_walks_through_it(double weight)
    {
        LiveNetwork network = TestEvent.Network(Enumerable.Range(0, 5000).Select(user => TestEvent.Join(user, "hit", weight)));
        WalkStore walks = WalkAssert.Built(network.Graph, new WalkSettings { WalksPerUser = 16 });
        network.Apply(TestEvent.Join("newcomer", "hit", weight).AsEvent);
        Assert.InRange(walks.Refresh(RefreshMode.Repair), 1, walks.Walks / 500);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_hundred_changes_to_a_large_item_are_repaired_and_not_rebuilt(bool weighted)
    {
        LiveNetwork network = TestEvent.Network(
            Enumerable.Range(0, 20_000).Select(user => TestEvent.Join(user, "hit", weighted ? 1 + (user % 7) : 1))
        );
        WalkStore walks = WalkAssert.Built(network.Graph, new WalkSettings { WalksPerUser = 4 });
        Enumerable.Range(0, 100).ToList().ForEach(user => network.Apply(TestEvent.Leave(user * 131, "hit").AsEvent));
        Assert.InRange(walks.Refresh(), 100, walks.Walks / 10);
        WalkAssert.Equal(WalkAssert.Built(network.Graph, walks.Settings), walks);
    }

    /// <summary>Lists grow and shrink across powers of two, lose and regain their weights, and have weights of any size.</summary>
    [Fact]
    public void Weighted_lists_are_repaired_through_any_run_of_edits() =>
        Gen.Select(Gen.Int, Gen.Int[2, 150], Gen.Int[1, 12])
            .ForAll(
                40,
                scenario =>
                {
                    (int seed, int members, int largestBatch) = scenario;
                    var random = new Random(seed);
                    double[] weights = (seed & 3) switch
                    {
                        0 => [1e-200, 1e-9, 1, 1e9, 1e200],
                        1 => [.. Enumerable.Repeat(1.0, members), 2],
                        _ => [0.1, 0.7, 1, 3],
                    };
                    TestEvent Edit(double removals) =>
                        (random.Next(2), random.NextDouble() < removals, random.Next(members), weights[random.Next(weights.Length)]) switch
                        {
                            (0, true, int user, _) => TestEvent.Leave(user, "hit"),
                            (0, _, int user, double weight) => TestEvent.Join(user, "hit", weight),
                            (_, true, int user, _) => TestEvent.Unlink(0, user),
                            (_, _, int user, double weight) => TestEvent.Link(0, user, weight),
                        };

                    LiveNetwork network = TestEvent.Network(Enumerable.Range(0, 3 * members).Select(_ => Edit(0)));
                    WalkStore walks = WalkAssert.Built(
                        network.Graph,
                        new WalkSettings
                        {
                            WalksPerUser = 24,
                            WalkLength = 3,
                            RandomSeed = seed,
                        }
                    );
                    for (int round = 0; round < 20; round++)
                    {
                        Enumerable
                            .Range(0, 1 + random.Next(largestBatch))
                            .ToList()
                            .ForEach(_ => network.Apply(Edit(round < 10 ? 0.7 : 0.3).AsEvent));
                        walks.Refresh(RefreshMode.Repair);
                        WalkAssert.Equal(WalkAssert.Built(network.Graph, walks.Settings), walks);
                    }
                }
            );

    [Fact]
    public void A_batch_that_touches_most_walks_rebuilds()
    {
        LiveNetwork network = TestEvent.Network(Enumerable.Range(0, 200).Select(user => TestEvent.Link(user, (user + 1) % 200)));
        WalkStore walks = WalkAssert.Built(network.Graph, new WalkSettings());
        Enumerable.Range(0, 200).ToList().ForEach(user => network.Apply(TestEvent.Link(user, (user + 2) % 200).AsEvent));
        Assert.Equal(walks.Walks, walks.Refresh());
        Assert.Equal(0, walks.Refresh());
    }

    [Fact]
    public void The_automatic_walk_count_goes_by_the_most_users_ever_held()
    {
        LiveNetwork network = TestEvent.Network(Enumerable.Range(0, 1024).Select(user => TestEvent.Join(user, user)));
        WalkStore walks = WalkAssert.Built(network.Graph, new WalkSettings());
        Assert.Equal(1024, walks.Table.WalksPerUser);
        network.Apply(TestEvent.Join("extra", 1).AsEvent);
        network.Apply(TestEvent.Leave("extra", 1).AsEvent);
        walks.Refresh();
        Assert.Equal(512, walks.Table.WalksPerUser);

        // The rows freed by halving are used again as users arrive.
        network.Apply(TestEvent.Link("a", "b").AsEvent);
        walks.Refresh(RefreshMode.Repair);
        WalkAssert.Equal(WalkAssert.Built(network.Graph, walks.Settings), walks);
    }
}
