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
internal sealed record Scenario(Costs Costs, int K, double? Budget, int Audience = 0)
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
                    Profile = new Profile(null, segments, cost),
                }
            );
        }
    }

    public override string ToString() =>
        $"k = {K}"
        + (Budget is null ? "" : $", budget {Budget:N0}, {Costs.ToString().ToLowerInvariant()} costs")
        + (Audience == 0 ? "" : $", audience {Audience:N0}");
}
