using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Queries;

/// <summary>
/// Equation (1) seen from the influencer: whom a user can activate, and with what probability. Items stay hyperedges, so
/// this takes memory in proportion to the network; a <see cref="FlatRow"/> flattens one user at a time.
/// </summary>
internal sealed class InfluenceGraph
{
    private readonly (int User, double Probability)[][] _followers;
    private readonly double[][] _memberRates;

    public InfluenceGraph(Hypergraph graph, double decay)
    {
        Graph = graph;
        Decay = decay;
        int[] placed = new int[graph.Users.Limit];
        _followers = Array.ConvertAll(graph.CountFollowers(graph.Choices), count => count == 0 ? [] : new (int, double)[count]);
        for (int user = 1; user < graph.Users.Limit; user++)
        {
            ReadOnlySpan<int> followed = graph.Choices[graph.LinksOf(user)];
            for (int slot = 0; slot < followed.Length; slot++)
            {
                _followers[followed[slot]][placed[followed[slot]]++] = (user, decay * StepRule.ChanceOfLink(graph, user, slot));
            }
        }

        double[] Rates(int item) =>
            [.. Enumerable.Range(0, graph.Members.Count(item)).Select(slot => decay * StepRule.ChanceThrough(graph, item, slot))];
        _memberRates = [.. Enumerable.Range(0, graph.Items.Limit).Select(Rates)];
    }

    public Hypergraph Graph { get; }

    public double Decay { get; }

    /// <summary>The user's followers, each with the link's term of equation (1).</summary>
    public ReadOnlySpan<(int User, double Probability)> FollowersOf(int user) => _followers[user];

    /// <summary>For each member of the item, its term of equation (1) per unit of the influencer's weight on the item.</summary>
    public ReadOnlySpan<double> RatesOf(int item) => _memberRates[item];
}
