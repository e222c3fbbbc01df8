using System.Text;
using CsCheck;
using ImRw.Core.Exact;
using ImRw.Core.Network;

namespace ImRw.Core.Tests.Network;

public sealed class LiveNetworkTests
{
    [Fact]
    public void Any_stream_gives_the_plain_models_network_and_influence() =>
        Gen.Select(Gen.Int, Ageing.Any)
            .ForAll(
                60,
                scenario =>
                {
                    (int seed, ModelOptions settings) = scenario;
                    List<TestEvent> events = new RandomStream(25, 10) { Timed = true }.Take(600, seed);
                    (var model, Hypergraph graph) = (new PlainModel(events, settings), TestEvent.Network(events, settings).Graph);
                    Assert.Equal(model.Edges, PlainModel.EdgesOf(graph));
                    Assert.Equal(model.Counts, graph.Counts);
                    string[] seeds = [.. model.Users.Take(3)];
                    foreach (string? audience in new[] { null, "young" })
                    {
                        Assert.Equal(
                            model.Influence(seeds, 0.7, 4, audience),
                            new ExactInfluence(graph, new() { Decay = 0.7, WalkLength = 4 }).Of(
                                [.. seeds.Select(id => graph.Users.Find(id))],
                                new(graph, audience)
                            ),
                            1e-9
                        );
                    }
                }
            );

    [Fact]
    public void An_erased_user_cannot_come_back_or_bring_anyone_in()
    {
        LiveNetwork network = TestEvent.Network([
            TestEvent.Link("fan", "x"),
            TestEvent.Join("x", "i"),
            TestEvent.SetProfile("x", new(null, ["s"])),
            TestEvent.Erase("x"),
        ]);
        TestEvent[] later =
        [
            TestEvent.Link("x", "y"),
            TestEvent.Link("y", "x"),
            TestEvent.Join("x", "i"),
            TestEvent.SetProfile("x", new(null, ["s"])),
        ];
        Assert.All(later, e => Assert.Equal(EventOutcome.Erased, network.Apply(e.AsEvent)));
        Assert.Equal((default, 0), (network.Graph.Counts, network.Graph.Profiles.Count));
    }

    [Fact]
    public void Repeats_self_links_and_absent_removals_change_nothing()
    {
        LiveNetwork network = TestEvent.Network([TestEvent.Link("a", "b")]);
        TestEvent[] events = [TestEvent.Link("a", "b"), TestEvent.Unlink("b", "a"), TestEvent.Leave("z", "i"), TestEvent.Link("c", "c")];
        Assert.Equal(
            [EventOutcome.Unchanged, EventOutcome.Unchanged, EventOutcome.Unchanged, EventOutcome.SelfLink],
            events.Select(e => network.Apply(e.AsEvent))
        );
        Assert.Equal(new NetworkCounts(2, 1, 0, 0), network.Graph.Counts);
    }

    [Fact]
    public void Churn_at_a_constant_size_allocates_next_to_nothing()
    {
        byte[][] ids = [.. Enumerable.Range(0, 300).Select(id => Encoding.UTF8.GetBytes($"{id}"))];
        var network = new LiveNetwork(new ModelOptions());
        var random = new Random(1);
        Core.Walks.WalkStore walks = WalkAssert.Built(network.Graph, new() { WalksPerUser = 4 });
        long before = 0;
        for (int count = 0; count < 400_000; count++)
        {
            before = count == 300_000 ? GC.GetAllocatedBytesForCurrentThread() : before;
            network.Apply(
                new Utf8Event
                {
                    Type = (EventType)random.Next(5),
                    User = ids[random.Next(300)],
                    Target = ids[random.Next(30)],
                    Rating = 4,
                }
            );
            _ = count % 100 == 0 ? walks.Refresh(Core.Walks.RefreshMode.Repair) : 0;
        }

        // Less than one byte an event; the smallest object has 24.
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 100_000);
    }
}
