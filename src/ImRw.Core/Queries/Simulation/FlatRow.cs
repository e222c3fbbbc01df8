using ImRw.Core.Network;

namespace ImRw.Core.Queries;

/// <summary>One influencer's edges in the flattened graph of equation (1). A scratch buffer for one thread.</summary>
internal sealed class FlatRow(InfluenceGraph influence)
{
    private readonly double[] _probabilities = new double[influence.Graph.Users.Limit];
    private readonly int[] _targets = new int[influence.Graph.Users.Limit];
    private int _count;

    /// <summary>The probability of the edge to a user that <see cref="Flatten"/> last returned.</summary>
    public double this[int target] => Math.Min(1, _probabilities[target]);

    /// <summary>The users whom this one influences with a probability above 0. Valid until the next call.</summary>
    public ReadOnlySpan<int> Flatten(int influencer)
    {
        foreach (int target in _targets.AsSpan(0, _count))
        {
            _probabilities[target] = 0;
        }

        _count = 0;
        foreach ((int follower, double probability) in influence.FollowersOf(influencer))
        {
            Add(follower, probability);
        }

        Hypergraph graph = influence.Graph;
        for (int channel = 1; channel < graph.Channels; channel++)
        {
            int list = graph.ListOf(influencer, channel);
            for (int slot = 0; slot < graph.Choices.Count(list); slot++)
            {
                int item = graph.Choices[list][slot];
                double weight = graph.Choices.Weights.Get(list, slot);
                ReadOnlySpan<int> members = graph.Members[item];
                ReadOnlySpan<double> rates = influence.RatesOf(item);
                for (int member = 0; member < members.Length; member++)
                {
                    Add(members[member], members[member] == influencer ? 0 : weight * rates[member]);
                }
            }
        }

        return _targets.AsSpan(0, _count);
    }

    private void Add(int target, double probability)
    {
        if (probability > 0 && _probabilities[target] == 0)
        {
            _targets[_count++] = target;
        }

        _probabilities[target] += probability;
    }
}
