using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Model;

/// <summary>
/// The step of equation (2), which is up to three choices. A walker takes a channel, by their chances; then one of their links or items in
/// it, by weight; and in an item, one of its other members, by weight. Where there is nothing to choose, the walk ends.
/// <see cref="Take"/> draws these choices, and the other methods give their chances. <see cref="StepKernel"/> draws for many walks at once.
/// </summary>
internal static class StepRule
{
    /// <summary>Is set on the item of a step whose member took a second draw.</summary>
    public const int SecondDraw = int.MinValue;

    /// <summary>Where a step from the user leads, or 0 if the walk ends; and through which item, or 0 for a link.</summary>
    public static (int User, int Item) Take(Hypergraph graph, int user, uint stepHash)
    {
        int channel = graph.Profiles.ChancesOf(user).ChannelOf(StepHash.Route(stepHash));
        int list = graph.ListOf(user, channel);
        if (graph.Choices.Count(list) == 0)
        {
            return (0, 0);
        }

        int choice = graph.Choices[list][Pick(graph.Choices, list, StepHash.Draw(stepHash, StepHash.ChoiceDraw))];
        if (channel == Kinds.LinkChannel)
        {
            return (choice, 0);
        }

        int slot = Pick(graph.Members, choice, StepHash.Draw(stepHash, StepHash.MemberDraw));
        int member = graph.Members[choice][slot];
        return member == user ? (OtherMember(graph.Members, choice, slot, stepHash), choice | SecondDraw) : (member, choice);
    }

    /// <summary>
    /// The second draw, for a walker who drew their own slot. The two draws together choose exactly among the others, and
    /// the first does not depend on who walks, so repair can check it by hash alone.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int OtherMember(AdjacencyLists members, int item, int ownSlot, uint stepHash)
    {
        ReadOnlySpan<int> all = members[item];
        if (all.Length == 1)
        {
            return 0;
        }

        uint hash = StepHash.Draw(stepHash, StepHash.SecondMemberDraw);
        if (members.Weights.IsWeighted(item))
        {
            return all[WeightedChoice.Slot(members.Weights.TreeOf(item), hash, ownSlot)];
        }

        int slot = ConsistentHash.Slot(hash, all.Length - 1);
        return slot == ownSlot ? all[^1] : all[slot];
    }

    /// <summary>The chance that the user takes the link in this slot of their list.</summary>
    public static double ChanceOfLink(Hypergraph graph, int user, int slot) =>
        new FirstChoice(graph, Kinds.LinkChannel).PerWeight(user, graph.Choices.Weights.Get(graph.LinksOf(user), slot));

    /// <summary>The chance that the member in this slot takes the item, and in it another member who has weight 1.</summary>
    public static double ChanceThrough(Hypergraph graph, int item, int slot) =>
        graph.Members.WeightWithout(item, slot) is > 0 and double others
            ? new FirstChoice(graph, graph.ChannelOf(new ItemId(item))).PerWeight(
                graph.Members[item][slot],
                graph.Members.Weights.Get(item, slot)
            ) / others
            : 0;

    /// <summary>The chance of a step from one user to another through an item that both have, or with no item along their link.</summary>
    public static double Chance(Hypergraph graph, int from, ItemId item, int to) =>
        item == ItemId.None
            ? ChanceOfLink(
                graph,
                from,
                graph.Choices.Weights.IsWeighted(graph.LinksOf(from)) ? graph.Choices.IndexOf(graph.LinksOf(from), to) : 0
            )
            : ChanceThrough(graph, item, graph.Members.IndexOf(item, from)) * graph.Members.WeightOf(item, to);

    /// <summary>The whole chance of a step from one user to another.</summary>
    public static double Chance(Hypergraph graph, int from, int to)
    {
        double sum = graph.Choices.IndexOf(graph.LinksOf(from), to) is >= 0 and int link ? ChanceOfLink(graph, from, link) : 0;
        for (int channel = 1; channel < graph.Channels; channel++)
        {
            int fewer = graph.ListOf(from, channel);
            int more = graph.ListOf(to, channel);
            (fewer, more) = graph.Choices.Count(fewer) <= graph.Choices.Count(more) ? (fewer, more) : (more, fewer);
            foreach (int item in graph.Choices[fewer])
            {
                sum += graph.Choices.IndexOf(more, item) >= 0 ? Chance(graph, from, new ItemId(item), to) : 0;
            }
        }

        return sum;
    }

    private static int Pick(AdjacencyLists lists, int list, uint hash) =>
        lists.Weights.IsWeighted(list)
            ? WeightedChoice.Slot(lists.Weights.TreeOf(list), hash)
            : ConsistentHash.Slot(hash, lists.Count(list));

    /// <summary>The choice of a channel and of a link or an item in it. It holds what is the same for all users, until the network changes.</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly struct FirstChoice(Hypergraph graph, int channel)
    {
        private readonly ProfileTable? _ownChances = graph.Profiles.AnyOwnChances ? graph.Profiles : null;
        private readonly double _usualChance = graph.Profiles.DefaultChances[channel];
        private readonly AdjacencyLists? _weighted = graph.Choices.Weights.Any ? graph.Choices : null;
        private readonly Extent[] _lists = graph.Choices.Extents;
        private readonly int _channels = graph.Channels;

        /// <summary>An amount, times the chance that the user takes a choice of weight 1. An empty list counts as all but weightless.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public T PerWeight<T>(int user, T amount)
            where T : IMultiplyOperators<T, double, T>, IDivisionOperators<T, double, T>
        {
            int list = (user * _channels) + channel;
            double chance = _ownChances is null ? _usualChance : _ownChances.ChancesOf(user)[channel];
            double total = _weighted is null ? _lists[list].Count : _weighted.TotalWeight(list);
            return amount * chance / double.MaxNative(total, 1e-200);
        }
    }
}
