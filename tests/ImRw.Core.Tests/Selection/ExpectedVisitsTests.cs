using CsCheck;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Selection;

namespace ImRw.Core.Tests.Selection;

public sealed class ExpectedVisitsTests
{
    [Fact]
    public void Fewer_passes_are_right_on_average_and_each_takes_off_most_of_the_noise()
    {
        const int Samples = 400;
        var stream = new RandomStream(40, 10);
        Hypergraph graph = TestEvent.Network(stream.Take(600, 2), stream.Settings).Graph;
        (var visits, int user) = (new ExpectedVisits(new(graph, new())), graph.Users.Find("u1"));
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
                        .Of(new(audience))
                )
                .Select(walks => new ExpectedVisits(new(graph, walks.Settings)).WithFirstVisits(walks.View()).First)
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
            Assert.Equal(chance, ways.Sum(item => StepRule.Chance(graph, from, new ItemId(item), to)), 1e-12);
        }
    }
}
