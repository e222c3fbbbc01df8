using ImRw.Core.Network;

namespace ImRw.Core.Evaluation;

/// <summary>
/// The step probabilities of equation (2), in factors, without flattening items to pairs. It holds for the graph as it was
/// when this was made, and may be read from many threads.
/// </summary>
internal sealed class Transitions
{
    // Per list of choices: the channel's share over the list's total weight.
    private readonly double[] _perWeight;

    public Transitions(Hypergraph graph)
    {
        Graph = graph;
        _perWeight = new double[graph.Users.Limit * graph.Channels];
        for (int list = 0; list < _perWeight.Length; list++)
        {
            (int user, int channel) = Math.DivRem(list, graph.Channels);
            _perWeight[list] =
                graph.Choices.Count(list) == 0 ? 0 : graph.Profiles.SharesOf(user)[channel] / graph.Choices.TotalWeight(list);
        }
    }

    public Hypergraph Graph { get; }

    /// <summary>The probability that a step takes this slot of a user's links, or of their items of a kind.</summary>
    public double OfChoice(int list, int slot) => _perWeight[list] * Graph.Choices.Weights.Get(list, slot);

    /// <summary>
    /// The probability of a step from the member in this slot through the item to another, per unit of the other's weight.
    /// </summary>
    public double ThroughItem(int item, int slot)
    {
        AdjacencyLists members = Graph.Members;
        double choice = _perWeight[Graph.ListOf(members[item][slot], Graph.ChannelOf(new ItemId(item)))];
        double others = members.WeightWithout(item, slot);
        return others == 0 ? 0 : choice * members.Weights.Get(item, slot) / others;
    }

    /// <summary>The whole probability of a step from one user to another.</summary>
    public double Between(int from, int to)
    {
        int link = Graph.Choices.IndexOf(Graph.LinksOf(from), to);
        double sum = link < 0 ? 0 : OfChoice(Graph.LinksOf(from), link);
        for (int channel = 1; channel < Graph.Channels; channel++)
        {
            (int fewer, int more) = (Graph.ListOf(from, channel), Graph.ListOf(to, channel));
            (fewer, more) = Graph.Choices.Count(fewer) <= Graph.Choices.Count(more) ? (fewer, more) : (more, fewer);
            foreach (int item in Graph.Choices[fewer])
            {
                if (Graph.Choices.IndexOf(more, item) >= 0)
                {
                    sum +=
                        ThroughItem(item, Graph.Members.IndexOf(item, from))
                        * Graph.Members.Weights.Get(item, Graph.Members.IndexOf(item, to));
                }
            }
        }

        return sum;
    }

    /// <summary>The probability that a step takes a slot of this list, per unit of its weight.</summary>
    public double PerWeight(int list) => _perWeight[list];

    /// <summary>For each user, the expected value of where one step leads; a walk that ends gives 0.</summary>
    public void Expect(double[] values, double[] result) => new StepPass<double>(this).Expect(values, result);

    /// <summary>For each user, how much of the given mass stands there one step later.</summary>
    public void Spread(double[] mass, double[] result) => new StepPass<double>(this).Spread(mass, result);
}
