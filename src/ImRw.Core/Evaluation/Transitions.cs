using System.Numerics;
using System.Runtime.CompilerServices;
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

    /// <summary>For each user, the expected value of where one step leads; a walk that ends gives 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expect<T>(ReadOnlySpan<T> values, Span<T> result)
        where T : struct, IAdditionOperators<T, T, T>, IMultiplyOperators<T, double, T>
    {
        for (int user = 0; user < Graph.Users.Limit; user++)
        {
            int list = Graph.LinksOf(user);
            ReadOnlySpan<int> followed = Graph.Choices[list];
            bool weighted = Graph.Choices.Weights.IsWeighted(list);
            T sum = default;
            for (int slot = 0; slot < followed.Length; slot++)
            {
                sum += values[followed[slot]] * (weighted ? Graph.Choices.Weights.Get(list, slot) : 1);
            }

            result[user] = sum * _perWeight[list];
        }

        CrossItems(values, result, forward: false);
    }

    /// <summary>For each user, how much of the given mass stands there one step later.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Spread<T>(ReadOnlySpan<T> mass, Span<T> result)
        where T : struct, IAdditionOperators<T, T, T>, IMultiplyOperators<T, double, T>
    {
        result.Clear();
        for (int user = 1; user < Graph.Users.Limit; user++)
        {
            int list = Graph.LinksOf(user);
            ReadOnlySpan<int> followed = Graph.Choices[list];
            bool weighted = Graph.Choices.Weights.IsWeighted(list);
            T own = mass[user];
            double each = _perWeight[list];
            for (int slot = 0; slot < followed.Length; slot++)
            {
                result[followed[slot]] += own * (weighted ? OfChoice(list, slot) : each);
            }
        }

        CrossItems(mass, result, forward: true);
    }

    /// <summary>
    /// Gives each member the sum over the others, as the sum of those before plus the sum of those after.
    /// Subtracting their own term from a total would cancel when one weight dominates.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CrossItems<T>(ReadOnlySpan<T> values, Span<T> result, bool forward)
        where T : struct, IAdditionOperators<T, T, T>, IMultiplyOperators<T, double, T>
    {
        (double[] leaving, double[] arriving) = ([], []);
        for (int item = 1; item < Graph.Items.Limit; item++)
        {
            ReadOnlySpan<int> members = Graph.Members[item];
            if (members.Length < 2)
            {
                continue;
            }

            Storage.Arrays.EnsureLength(ref leaving, members.Length);
            Storage.Arrays.EnsureLength(ref arriving, members.Length);
            FactorsOf(item, leaving, arriving);
            (double[] source, double[] target) = forward ? (leaving, arriving) : (arriving, leaving);
            T sum = default;
            for (int slot = 0; slot < members.Length; slot++)
            {
                result[members[slot]] += sum * target[slot];
                sum += values[members[slot]] * source[slot];
            }

            sum = default;
            for (int slot = members.Length - 1; slot >= 0; slot--)
            {
                result[members[slot]] += sum * target[slot];
                sum += values[members[slot]] * source[slot];
            }
        }
    }

    /// <summary>Each member's <see cref="ThroughItem"/>, and their weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FactorsOf(int item, Span<double> leaving, Span<double> arriving)
    {
        ReadOnlySpan<int> members = Graph.Members[item];
        bool weighted = Graph.Members.Weights.IsWeighted(item);
        int channel = Graph.ChannelOf(new ItemId(item));
        for (int slot = 0; slot < members.Length; slot++)
        {
            leaving[slot] = weighted ? ThroughItem(item, slot) : _perWeight[Graph.ListOf(members[slot], channel)] / (members.Length - 1);
            arriving[slot] = weighted ? Graph.Members.Weights.Get(item, slot) : 1;
        }
    }
}
