using CsCheck;
using ImRw.Core.Exact;
using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Tests.Exact;

public sealed class NetworkPassTests
{
    [Fact]
    public void One_pass_in_either_direction_gives_the_chances_of_the_step_rule() =>
        Gen.Int.ForAll(
            20,
            seed =>
            {
                var stream = new RandomStream(12, 5);
                Hypergraph graph = TestEvent.Network(stream.Take(300, seed), stream.Settings).Graph;
                var pass = new NetworkPass<double>(graph, new WalkSettings { Decay = 0.3 });
                foreach (int user in graph.UsersIn(null))
                {
                    void Start(int position, Span<double> values) => values[user] += position == 0 ? 1 : 0;
                    double[] from = pass.Forward(1, Start).ToArray();
                    double[] to = pass.Backward(1, Start).ToArray();
                    Assert.All(
                        graph.UsersIn(null).Except([user]),
                        other =>
                        {
                            Assert.Equal(0.3 * StepRule.Chance(graph, user, other), from[other], 1e-12);
                            Assert.Equal(0.3 * StepRule.Chance(graph, other, user), to[other], 1e-12);
                        }
                    );
                }
            }
        );

    [Fact]
    public void Both_directions_and_both_widths_give_the_influence_of_the_plain_model() =>
        Gen.Select(Gen.Int, Gen.Bool, Gen.Int[1, 8], Gen.Double[0.1, 1])
            .ForAll(
                40,
                scenario =>
                {
                    (int seed, bool young, int walkLength, double decay) = scenario;
                    var stream = new RandomStream(20, 6);
                    List<TestEvent> events = stream.Take(400, seed);
                    var model = new PlainModel(events, stream.Settings);
                    Hypergraph graph = TestEvent.Network(events, stream.Settings).Graph;
                    var exact = new ExactInfluence(graph, new WalkSettings { WalkLength = walkLength, Decay = decay });
                    var starts = new WalkStarts(graph, young ? "young" : null);
                    int[] seeds = [.. model.Users.Take(3).Select(id => graph.Users.Find(id))];

                    double expected = model.Influence([.. model.Users.Take(3)], decay, walkLength, young ? "young" : null);

                    Assert.Equal(expected, exact.Of(seeds, starts), 1e-9);
                    Assert.Equal(expected, starts.WeightedSum(exact.HittingEach([seeds[..1], seeds], stops: []))[1], 1e-9);
                    Assert.Equal(expected, ForwardInfluence(exact, seeds, starts), 1e-9);
                }
            );

    [Fact]
    public void A_network_of_several_parts_gives_the_same_bits_on_any_number_of_threads()
    {
        var stream = new RandomStream(30_000, 5000) { Removals = 0.05 };
        Hypergraph graph = TestEvent.Network(stream.Take(120_000, 1), stream.Settings).Graph;
        var starts = new WalkStarts(graph);
        var one = new ExactInfluence(graph, new() { Threads = 1 });
        var three = new ExactInfluence(graph, new() { Threads = 3 });
        void Start(int position, Span<double> values) => starts.AddTo(values);

        Assert.InRange(graph.ListEntries, 1 << 17, long.MaxValue);
        Assert.Equal(one.Pass.Forward(2, Start).ToArray(), three.Pass.Forward(2, Start).ToArray());
        Assert.Equal(one.Hitting([1, 2, 3]).ToArray(), three.Hitting([1, 2, 3]).ToArray());
        Assert.Equal(one.Of([1, 2, 3]), ForwardInfluence(three, [1, 2, 3], starts), 1e-9);
    }

    private static double ForwardInfluence(ExactInfluence exact, int[] seeds, WalkStarts starts)
    {
        double arrived = 0;
        exact.Pass.Forward(
            exact.Settings.WalkLength,
            (position, standing) =>
            {
                starts.AddTo(position == 0 ? standing : []);
                foreach (int seed in seeds)
                {
                    arrived += standing[seed];
                    standing[seed] = 0;
                }
            }
        );
        return arrived;
    }
}
