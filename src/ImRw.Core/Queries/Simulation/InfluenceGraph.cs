using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Queries;

/// <summary>
/// Equation (1) seen from the influencer: whom a user can activate, and with what probability. Items stay hyperedges, so
/// this takes memory in proportion to the network; a <see cref="FlatRow"/> flattens one user at a time.
/// </summary>
internal sealed class InfluenceGraph
{
    private readonly int[] _followerStart;
    private readonly (int User, double Probability)[] _followers;
    private readonly int[] _memberStart;
    private readonly double[] _memberRates;

    public InfluenceGraph(Hypergraph graph, double decay)
    {
        Graph = graph;
        Decay = decay;
        _followerStart = new int[graph.Users.Limit + 2];
        _followers = new (int, double)[graph.Counts.Links];
        for (int user = 1; user < graph.Users.Limit; user++)
        {
            foreach (int followed in graph.Choices[graph.LinksOf(user)])
            {
                _followerStart[followed + 2]++;
            }
        }

        for (int user = 2; user < _followerStart.Length; user++)
        {
            _followerStart[user] += _followerStart[user - 1];
        }

        for (int user = 1; user < graph.Users.Limit; user++)
        {
            int list = graph.LinksOf(user);
            for (int slot = 0; slot < graph.Choices.Count(list); slot++)
            {
                _followers[_followerStart[graph.Choices[list][slot] + 1]++] = (user, decay * StepRule.ChanceOfLink(graph, user, slot));
            }
        }

        _memberStart = new int[graph.Items.Limit + 1];
        _memberRates = new double[graph.Counts.Activities];
        for (int item = 1, at = 0; item < graph.Items.Limit; item++)
        {
            for (int slot = 0; slot < graph.Members.Count(item); slot++)
            {
                _memberRates[at++] = decay * StepRule.ChanceThrough(graph, item, slot);
            }

            _memberStart[item + 1] = at;
        }
    }

    public Hypergraph Graph { get; }

    public double Decay { get; }

    /// <summary>The user's followers, each with the link's term of equation (1).</summary>
    public ReadOnlySpan<(int User, double Probability)> FollowersOf(int user) =>
        _followers.AsSpan(_followerStart[user].._followerStart[user + 1]);

    /// <summary>For each member of the item, its term of equation (1) per unit of the influencer's weight on the item.</summary>
    public ReadOnlySpan<double> RatesOf(int item) => _memberRates.AsSpan(_memberStart[item].._memberStart[item + 1]);
}
