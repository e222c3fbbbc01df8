using ImRw.Core.Network;

namespace ImRw.Benchmarks.Campaigns;

internal enum Costs
{
    Flat,

    /// <summary>One more than the user's followers.</summary>
    Followers,

    /// <summary>Uniform from 1 to 10.</summary>
    Random,
}

/// <summary>A campaign with the profiles that it needs. The audience is so many random users, or with 0 everyone.</summary>
/// <remarks>With a tail, users' values follow Pareto's law with that exponent; the smaller, the heavier.</remarks>
internal sealed record Scenario(Costs Costs, int K, double? Budget, int Audience = 0, double? Tail = null)
{
    public static Scenario Default { get; } = new(Costs.Flat, 50, null);

    public Campaign Campaign =>
        new()
        {
            K = K,
            Budget = Budget,
            Audience = Audience == 0 ? null : Segment,
        };

    private string Segment => $"random-{Audience}";

    /// <summary>Gives every user of the network a profile for this scenario, and for the audiences of the others.</summary>
    public void Prepare(LiveNetwork network, params Scenario[] others)
    {
        Hypergraph graph = network.Graph;
        (AdjacencyLists followers, var random) = (graph.ListFollowers(graph.Links), new Random(1));
        int[] users = [.. Enumerable.Range(1, graph.Users.Limit - 1).Where(graph.Users.IsUsed)];
        random.Shuffle(users);
        foreach ((int rank, int user) in users.Index())
        {
            double cost = Costs switch
            {
                Costs.Followers => 1 + followers.Count(user),
                Costs.Random => 1 + (9 * random.NextDouble()),
                _ => 1,
            };
            string[] segments =
            [
                .. others.Append(this).Where(scenario => rank < scenario.Audience).Select(scenario => scenario.Segment).Distinct(),
            ];
            network.Apply(
                new Utf8Event
                {
                    Type = EventType.Profile,
                    User = graph.Users[user].ToArray(),
                    Profile = new Profile(null, segments, cost)
                    {
                        Value = Tail is { } tail ? Math.Pow(1 - random.NextDouble(), -1 / tail) : 1,
                    },
                }
            );
        }
    }

    public override string ToString() =>
        $"k = {K}"
        + (Budget is null ? "" : $", budget {Budget:N0}, {Costs.ToString().ToLowerInvariant()} costs")
        + (Tail is null ? "" : $", values with a tail of {Tail}")
        + (Audience == 0 ? "" : $", audience {Audience:N0}");
}
