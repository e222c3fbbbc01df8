using CsCheck;
using ImRw.Core.Evaluation;
using ImRw.Core.Flow;
using ImRw.Core.Network;
using ImRw.Core.Sampling;
using ImRw.Core.Walks;

namespace ImRw.Core.Tests.Flow;

public sealed class ExpectedVisitsTests
{
    [Fact]
    public void All_passes_give_the_influence_of_the_plain_model() =>
        Gen.Select(Gen.Int, Gen.Bool, Gen.Int[1, 8], Gen.Double[0.1, 1])
            .ForAll(
                40,
                scenario =>
                {
                    (int seed, bool young, int walkLength, double decay) = scenario;
                    var stream = new RandomStream(20, 6);
                    List<TestEvent> events = stream.Take(400, seed);
                    (var model, Hypergraph graph) = (
                        new PlainModel(events, stream.Settings),
                        TestEvent.Network(events, stream.Settings).Graph
                    );
                    var settings = new WalkSettings
                    {
                        WalksPerUser = 1,
                        WalkLength = walkLength,
                        Decay = decay,
                    };
                    (string[] seeds, string? audience) = ([.. model.Users.Take(3)], young ? "young" : null);
                    Assert.Equal(
                        model.Influence(seeds, decay, walkLength, audience),
                        new ExpectedVisits(graph, settings).Influence(
                            WalkAssert.Sampled(graph, settings).Of(audience),
                            [.. seeds.Select(id => graph.Users.Find(id))]
                        ),
                        1e-9
                    );
                }
            );

    [Fact]
    public void A_network_of_several_parts_gives_the_same_bits_on_any_number_of_threads()
    {
        var stream = new RandomStream(30_000, 5000) { Removals = 0.05 };
        Hypergraph graph = TestEvent.Network(stream.Take(120_000, 1), stream.Settings).Graph;
        SampleView walks = WalkAssert.Sampled(graph, new WalkSettings { WalksPerUser = 2 }).Everyone.View();
        (var one, var two) = (new ExpectedVisits(graph, new() { Threads = 1 }), new ExpectedVisits(graph, new() { Threads = 2 }));
        Assert.InRange(one.Entries, 1 << 17, long.MaxValue);
        Assert.Equal(one.Of(walks, 2).Expected, two.Of(walks, 2).Expected);
        Assert.Equal(new ExactInfluence(graph, 0.5, 5).Of([1, 2, 3]), two.Influence(walks.Sample, [1, 2, 3]), 1e-9);
    }

    [Fact]
    public void Fewer_passes_are_right_on_average_and_each_takes_off_most_of_the_noise()
    {
        const int Samples = 400;
        var stream = new RandomStream(40, 10);
        Hypergraph graph = TestEvent.Network(stream.Take(600, 2), stream.Settings).Graph;
        (var visits, int user) = (new ExpectedVisits(graph, new WalkSettings()), graph.Users.Find("u1"));
        double[][] errors =
        [
            .. Enumerable
                .Range(0, Samples)
                .Select(seed => WalkAssert.Sampled(graph, new WalkSettings { WalksPerUser = 2, RandomSeed = seed }).Everyone.View())
                .Select(walks =>
                    Enumerable
                        .Range(1, 3)
                        .Select(steps => visits.Of(walks, steps).Expected[user] - visits.Of(walks, 5).Expected[user])
                        .ToArray()
                ),
        ];
        double[] deviations = [.. Enumerable.Range(0, 3).Select(index => Math.Sqrt(errors.Average(error => error[index] * error[index])))];
        Assert.All(
            deviations,
            (deviation, index) => Assert.Equal(0, errors.Average(error => error[index]), 3 * deviation / Math.Sqrt(Samples))
        );
        Assert.True(deviations[0] > 2 * deviations[1] && deviations[1] > 2 * deviations[2] && deviations[2] > 0);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("young")]
    public void First_visits_are_on_average_what_a_user_gains_alone(string? audience)
    {
        const int Samples = 200;
        var stream = new RandomStream(10, 3);
        List<TestEvent> events = stream.Take(200, 4);
        (var model, Hypergraph graph) = (new PlainModel(events, stream.Settings), TestEvent.Network(events, stream.Settings).Graph);
        double[][] worths =
        [
            .. Enumerable
                .Range(0, Samples)
                .Select(seed =>
                    WalkAssert
                        .Sampled(
                            graph,
                            new WalkSettings
                            {
                                WalksPerUser = 1,
                                Decay = 0.9,
                                RandomSeed = seed,
                            }
                        )
                        .Of(audience)
                )
                .Select(walks => new ExpectedVisits(graph, walks.Settings).WithFirstVisits(walks.View()).First)
                .Select(first => model.Users.Select(id => first.Of(graph.Users.Find(id))).ToArray()),
        ];
        foreach ((int index, string id) in model.Users.Index())
        {
            double exact = model.Influence([id], 0.9, audience: audience) - (graph.IsIn(audience, graph.Users.Find(id)) ? 1 : 0);
            double deviation = Math.Sqrt(worths.Average(sample => Math.Pow(sample[index] - exact, 2)));
            Assert.Equal(exact, worths.Average(sample => sample[index]), 1e-9 + (4 * deviation / Math.Sqrt(Samples)));
            Assert.InRange(deviation, 0, 0.05 * (1 + exact));
        }
    }

    [Fact]
    public void The_chances_of_all_ways_between_two_users_add_up_to_the_model_s()
    {
        var stream = new RandomStream(12, 4);
        List<TestEvent> events = stream.Take(300, 3);
        (var model, Hypergraph graph) = (new PlainModel(events, stream.Settings), TestEvent.Network(events, stream.Settings).Graph);
        foreach (
            (int from, int to, double chance) in model.Users.SelectMany(id =>
                model.StepFrom(id).Select(step => (graph.Users.Find(id), graph.Users.Find(step.Key), step.Value))
            )
        )
        {
            IEnumerable<int> ways = Enumerable
                .Range(0, graph.Items.Limit)
                .Where(item =>
                    item == 0
                        ? graph.Choices[graph.LinksOf(from)].Contains(to)
                        : graph.Members[item].Contains(from) && graph.Members[item].Contains(to)
                );
            Assert.Equal(chance, ways.Sum(item => StepChance.Of(graph, new UserId(from), new ItemId(item), new UserId(to))), 1e-12);
        }
    }
}
