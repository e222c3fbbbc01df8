using ImRw.Core.Exact;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Queries;

namespace ImRw.Core.Tests.Queries;

public sealed class EvaluationTests
{
    private static readonly RandomStream Stream = new(24, 5);
    private static readonly List<TestEvent> Events = Stream.Take(500, 21);
    private static readonly PlainModel Model = new(Events, Stream.Settings);
    private static readonly Hypergraph Graph = TestEvent.Network(Events, Stream.Settings).Graph;
    private static readonly string[] SeedIds = [.. Model.Users.Take(3)];
    private static readonly int[] Seeds = [.. SeedIds.Select(id => Graph.Users.Find(id))];

    [Fact]
    public void Flattening_gives_equation_1()
    {
        var row = new FlatRow(new InfluenceGraph(Graph, 0.6));
        foreach (string influencer in Model.Users)
        {
            row.Flatten(Graph.Users.Find(influencer));
            Assert.All(
                Model.Users,
                user => Assert.Equal(0.6 * Model.StepFrom(user).GetValueOrDefault(influencer), row[Graph.Users.Find(user)], 1e-12)
            );
        }
    }

    [Fact]
    public void Exact_explanations_add_up_to_each_seeds_gain() =>
        Assert.All(
            ExactGains.Of(Graph, new(), Seeds, new(Graph)),
            (sources, rank) => Assert.Equal(Model.Influence(SeedIds[..(rank + 1)]) - Model.Influence(SeedIds[..rank]), sources.Gain, 1e-9)
        );

    [Theory]
    [InlineData(0.5)]
    [InlineData(0.9)]
    [InlineData(1)]
    public void Cascades_agree_with_one_coin_per_flattened_pair(double decay)
    {
        const int Cascades = 30_000;
        ILookup<string, (string Target, double Chance)> edges = Model
            .Users.SelectMany(user => Model.StepFrom(user).Select(step => (step.Key, Edge: (user, decay * step.Value))))
            .ToLookup(pair => pair.Key, pair => pair.Edge);
        var random = new Random(1);
        double plain = Enumerable
            .Range(0, Cascades)
            .Average(_ =>
            {
                List<string> active = [.. SeedIds];
                for (int next = 0; next < active.Count; next++)
                {
                    active.AddRange([
                        .. edges[active[next]].Where(edge => random.NextDouble() < edge.Chance).Select(edge => edge.Target).Except(active),
                    ]);
                }

                return active.Count;
            });
        (double spread, double error) = new CascadeSimulator(Graph, decay).Simulate(
            Seeds,
            _ => 1,
            Cascades,
            0,
            cancellation: TestContext.Current.CancellationToken
        );
        Assert.InRange(error, 1e-3, 0.005 * plain);
        Assert.Equal(plain, spread, 4 * Math.Sqrt(2) * error);
    }

    [Theory]
    [InlineData(0.5, null)]
    [InlineData(0.9, "young")]
    [InlineData(1, null)]
    public void Linear_threshold_spread_agrees_with_drawing_a_threshold_for_each_user(double decay, string? audience)
    {
        const int Cascades = 10_000;
        var weights = Model.Users.ToDictionary(user => user, Model.StepFrom);
        var random = new Random(1);
        double plain = Enumerable
            .Range(0, Cascades)
            .Average(_ =>
            {
                var thresholds = Model.Users.ToDictionary(user => user, _ => 1 - random.NextDouble());
                HashSet<string> active = [.. SeedIds];
                bool Tips(string user) =>
                    decay * weights[user].Where(step => active.Contains(step.Key)).Sum(step => step.Value) >= thresholds[user];
                while (Model.Users.Except(active).Where(Tips).ToArray() is [_, ..] tipped)
                {
                    active.UnionWith(tipped);
                }

                return active.Count(user => audience is null || Model.ProfileOf(user).Segments.Contains(audience));
            });
        (double spread, double error) = new ThresholdSimulator(Graph, decay).Simulate(
            Seeds,
            new WalkStarts(Graph, audience).WeightOf,
            4 * Cascades,
            0,
            cancellation: TestContext.Current.CancellationToken
        );
        Assert.InRange(error, 1e-3, 0.005 * plain);
        Assert.Equal(plain, spread, 4 * Math.Sqrt(5) * error);
    }

    [Fact]
    public void A_pair_that_shares_many_items_gets_one_coin_of_their_sum()
    {
        // A coin per item would activate b with probability 1 - 0.91¹⁰ = 0.61.
        Hypergraph graph = TestEvent
            .Network(
                Enumerable.Range(0, 10).SelectMany(item => new[] { TestEvent.Join("a", item), TestEvent.Join("b", item) }),
                ModelOptions.WithRatingShare(1)
            )
            .Graph;
        Assert.Equal(
            1.9,
            new CascadeSimulator(graph, 0.9)
                .Simulate([graph.Users.Find("a")], _ => 1, 50_000, 0, cancellation: TestContext.Current.CancellationToken)
                .Spread,
            0.006
        );
    }

    [Fact]
    public void Algorithm_1_keeps_its_promise()
    {
        const double Epsilon = 0.05,
            Delta = 0.05;
        (int walkLength, double walks) = HittingEstimator.Plan(0.5, Epsilon, Delta);
        Assert.Equal((5, 4239), (walkLength, walks));
        double[] truth = new ExactInfluence(Graph, new() { WalkLength = 60 }).Hitting(Seeds).ToArray();
        int[] users = [.. Model.Users.Select(id => Graph.Users.Find(id))];
        Assert.Contains(users.Except(Seeds), user => truth[user] > 3 * Epsilon);
        double[] errors =
        [
            .. from user in users
            from seed in Enumerable.Range(0, 10)
            select Math.Abs(truth[user] - HittingEstimator.Estimate(Graph, user, Seeds.ToHashSet(), 0.5, walkLength, (long)walks, seed)),
        ];
        Assert.True(errors.Count(error => error > Epsilon) <= Delta * errors.Length);
    }
}
