using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Selection;
using ImRw.Core.Walks;

namespace ImRw.Core.Tests.Model;

public sealed class StepFrequencyTests
{
    [Theory]
    [InlineData(false, 150)]
    [InlineData(true, 150)]
    [InlineData(false, 5000)]
    [InlineData(true, 5000)]
    public void Observed_steps_match_equation_2_also_after_heavy_churn(bool wholeModel, int eventCount)
    {
        var stream = new RandomStream(16, 6) { WholeModel = wholeModel };
        List<TestEvent> events = stream.Take(eventCount, 11);
        var network = new LiveNetwork(stream.Settings);
        WalkStore walks = WalkAssert.Built(network.Graph, new WalkSettings { WalksPerUser = 4000 });
        foreach (TestEvent[] batch in events.Chunk(eventCount / 50))
        {
            Array.ForEach(batch, e => network.Apply(e.AsEvent));
            walks.Refresh(RefreshMode.Repair);
        }

        ILookup<UserId, UserId> steps = (
            from walk in Enumerable.Range(0, walks.Table.Walks)
            from position in Enumerable.Range(0, walks.Table.WalkLength)
            select walks.Table.CellOf(new WalkId(walk), position)
        ).ToLookup(walks.Table.UserAt, cell => walks.Table.UserAt(cell + 1));
        var model = new PlainModel(events, stream.Settings);
        foreach (string from in model.Users)
        {
            int[] reached = [.. steps[new UserId(network.Graph.Users.Find(from))]];
            Dictionary<string, double> expected = model.StepFrom(from);
            foreach (string to in model.Users)
            {
                (double p, int user) = (expected.GetValueOrDefault(to), network.Graph.Users.Find(to));
                double tolerance = p == 0 ? 0 : (4.5 * Math.Sqrt(reached.Length * p * Math.Max(0, 1 - p))) + 2;
                Assert.Equal(reached.Length * p, reached.Count(next => next == user), tolerance);
            }
        }
    }

    [Fact]
    public void In_a_star_of_followers_the_one_followed_has_the_influence()
    {
        Hypergraph graph = TestEvent
            .Network(Enumerable.Range(0, 10).Select(fan => TestEvent.Link(fan, "star")), ModelOptions.WithRatingShare(0))
            .Graph;
        SelectedSeeds selected = new SeedSelector(WalkAssert.Sampled(graph, new WalkSettings())).Select(new Campaign { K = 2 });
        Assert.Equal([new Pick(graph.Users.Find("star"), 1 + (10 * 0.5), 1), new Pick(graph.Users.Find("0"), 0.5, 1)], selected.Picks);
    }

    [Fact]
    public void A_member_who_outweighs_the_rest_a_billion_times_still_steps_to_them_in_proportion()
    {
        Hypergraph graph = TestEvent
            .Network(
                [TestEvent.Join("a", "x"), TestEvent.Join("whale", "x", 1e300), TestEvent.Join("b", "x", 3)],
                ModelOptions.WithRatingShare(1)
            )
            .Graph;
        WalkTable table = WalkAssert.Built(graph, new WalkSettings { WalksPerUser = 10_000 }).Table;
        int[] reached =
        [
            .. Enumerable.Range(graph.Users.Find("whale") * 10_000, 10_000).Select(walk => table.Row(new WalkId(walk))[0].User),
        ];
        Assert.Equal(2500, reached.Count(user => user == graph.Users.Find("a")), 200.0);
        Assert.Equal(7500, reached.Count(user => user == graph.Users.Find("b")), 200.0);
    }
}
