using System.Runtime.CompilerServices;
using ImRw.Core.Network;

namespace ImRw.Core.Walks;

/// <summary>
/// One step by equation (2), written plainly. This defines the walks; <see cref="StepKernel"/> is the same for many at once.
/// </summary>
internal static class StepRule
{
    /// <summary>Where a step from the user leads (0 if the walk ends), and its <see cref="Step.Item"/>.</summary>
    public static (int User, int Item) Take(Hypergraph graph, int user, uint stepHash)
    {
        int channel = graph.Profiles.SharesOf(user).ChannelOf(StepHash.Route(stepHash));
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
        return member == user ? (OtherMember(graph.Members, choice, slot, stepHash), choice | Cell.Flag) : (member, choice);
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

    private static int Pick(AdjacencyLists lists, int list, uint hash) =>
        lists.Weights.IsWeighted(list)
            ? WeightedChoice.Slot(lists.Weights.TreeOf(list), hash)
            : ConsistentHash.Slot(hash, lists.Count(list));
}
