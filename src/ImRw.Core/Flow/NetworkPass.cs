using System.Runtime.CompilerServices;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Flow;

/// <summary>One thread's part of a step of all walks at once: every so-manyth stretch of the users' links and of the items.</summary>
internal static class NetworkPass
{
    private const int Stretch = 128;
    private const int ListsAhead = 8;

    /// <summary><paramref name="leaving"/> has, for each channel and user, what leaves them for each unit of a choice's weight.</summary>
    public static void Run(Hypergraph graph, double[][] leaving, Span<double> arrivals, int part, int parts)
    {
        arrivals.Clear();
        for (int first = part * Stretch; first < graph.Users.Limit; first += parts * Stretch)
        {
            FollowLinks(graph, leaving[Kinds.LinkChannel], arrivals, first, Math.Min(graph.Users.Limit, first + Stretch));
        }

        for (int first = part * Stretch; first < graph.Items.Limit; first += parts * Stretch)
        {
            CrossItems(graph, leaving, arrivals, first, Math.Min(graph.Items.Limit, first + Stretch));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FollowLinks(Hypergraph graph, double[] leaving, Span<double> arrivals, int first, int end)
    {
        (ListWeights weights, ListPool<int> lists) = (graph.Choices.Weights, graph.Choices.Pool);
        (int channels, int last) = (graph.Channels, graph.Users.Limit - 1);
        for (int user = first; user < end; user++)
        {
            int ahead = Math.Min(user + ListsAhead, last) * channels;
            lists.Prefetch(ahead, 0);
            lists.Prefetch(ahead, 16);
            (int list, double each) = (user * channels, leaving[user]);
            ReadOnlySpan<int> followed = each > 0 ? lists[list] : [];
            if (weights.IsWeighted(list))
            {
                AddWeighted(followed, weights.TreeOf(list), each, arrivals);
                continue;
            }

            foreach (int target in followed)
            {
                arrivals[target] += each;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void AddWeighted(ReadOnlySpan<int> targets, ReadOnlySpan<double> tree, double each, Span<double> arrivals)
    {
        for (int slot = 0; slot < targets.Length; slot++)
        {
            arrivals[targets[slot]] += each * tree[2 * slot];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CrossItems(Hypergraph graph, double[][] leavingByChannel, Span<double> arrivals, int first, int end)
    {
        (ListWeights weights, ListPool<int> lists) = (graph.Members.Weights, graph.Members.Pool);
        for (int item = first, last = graph.Items.Limit - 1; item < end; item++)
        {
            lists.Prefetch(Math.Min(item + ListsAhead, last), 0);
            ReadOnlySpan<int> members = lists[item];
            if (members.Length < 2)
            {
                continue;
            }

            double[] leaving = leavingByChannel[graph.ChannelOf(new ItemId(item))];
            if (weights.IsWeighted(item))
            {
                CrossWeighted(members, weights.TreeOf(item), leaving, arrivals);
                continue;
            }

            (double all, double share) = (0, 1.0 / (members.Length - 1));
            foreach (int member in members)
            {
                all += leaving[member];
            }

            foreach (int member in members)
            {
                arrivals[member] += (all - leaving[member]) * share;
            }
        }
    }

    /// <summary>A member with over half the weight is kept out of the sums, since taking them off again would lose the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CrossWeighted(ReadOnlySpan<int> members, ReadOnlySpan<double> tree, double[] leaving, Span<double> arrivals)
    {
        (double total, double fromLight, double fromHeavy, int heavy) = (WeightTree.Total(tree), 0, 0, -1);
        for (int slot = 0; slot < members.Length; slot++)
        {
            double weight = tree[2 * slot];
            if (2 * weight > total)
            {
                heavy = slot;
                fromHeavy = leaving[members[slot]] * weight / WeightTree.SumWithout(tree, WeightTree.RootWidth(tree), slot);
            }
            else
            {
                fromLight += leaving[members[slot]] * weight / (total - weight);
            }
        }

        for (int slot = 0; slot < members.Length; slot++)
        {
            double weight = tree[2 * slot];
            double fromOthers = slot == heavy ? fromLight : fromLight - (leaving[members[slot]] * weight / (total - weight)) + fromHeavy;
            arrivals[members[slot]] += weight * fromOthers;
        }
    }
}
