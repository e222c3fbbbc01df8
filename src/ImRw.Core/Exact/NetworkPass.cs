using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Storage;
using ImRw.Core.Threading;

namespace ImRw.Core.Exact;

/// <summary>
/// Takes the <see cref="StepRule"/>'s step for all walks at once, with no sampling, in one pass over the network. Each user has a
/// <typeparamref name="T"/> of one or more doubles. Every sum has one order, whatever the threads. Its scratch space is a value a user
/// for each channel and for each part, and a result is valid until the next call.
/// </summary>
internal sealed class NetworkPass<T>(Hypergraph graph, WalkSettings settings, CancellationToken cancellation = default)
    where T : unmanaged, IAdditionOperators<T, T, T>, IMultiplyOperators<T, double, T>, IDivisionOperators<T, double, T>
{
    // Short stretches even out the parts' scattered sums, and so decide their order. The other work streams better in long ones.
    private const int ShortStretch = 128;
    private const int LongStretch = 2048;
    private const int ListsAhead = 8;
    private const int MostFetchedAhead = 48;
    private const long MostEntriesOfOnePart = 1 << 17;
    private const long EntriesOfFurtherParts = 1 << 24;
    private const int MostParts = 8;

    // Going forward, each part adds into a table of its own. The first is also the result.
    private readonly AlignedTable<T>[] _arrivals = [.. Enumerable.Range(0, MostParts).Select(_ => new AlignedTable<T>())];

    // Going forward, what leaves each user for each unit of weight, by channel. Going backward, the first keeps the last values.
    private readonly AlignedTable<T>[] _leaving = [.. Enumerable.Range(0, graph.Channels).Select(_ => new AlignedTable<T>())];

    // Going backward, for each item: the sum of its members' values, and the chance of each other member. That is 0 if it has weights.
    private readonly AlignedTable<T> _itemSums = new();
    private double[] _memberChances = [];

    private delegate void Work(int part, int first, int end);

    private static bool IsWide => Unsafe.SizeOf<T>() > sizeof(double);

    private Span<T> Values => _arrivals[0].Span;

    /// <summary>The network's size decides this, not the machine, so that sums round alike everywhere.</summary>
    private int Parts =>
        IsWide || graph.ListEntries <= MostEntriesOfOnePart ? 1 : (int)Math.Clamp(graph.ListEntries / EntriesOfFurtherParts, 2, MostParts);

    /// <summary>In each step, what stands at each user moves on as their walks would, and decays.</summary>
    /// <param name="steps">How many to take.</param>
    /// <param name="atPosition">May change the values before the first step, when all are 0, and after each.</param>
    public Span<T> Forward(int steps, Action<int, Span<T>> atPosition)
    {
        Array.ForEach([.. _arrivals[..Parts], .. _leaving], table => table.Resize(graph.Users.Limit));
        return Run(
            steps,
            atPosition,
            () =>
            {
                InStretches(graph.Users.Limit, Parts, Leave);
                InStretches(graph.Users.Limit, Parts, FollowLinks, ShortStretch);
                InStretches(graph.Items.Limit, Parts, CrossItems, ShortStretch);
                InStretches(Parts > 1 ? graph.Users.Limit : 0, Parts, AddParts);
            }
        );
    }

    /// <summary>In each step, each user takes the expected value of where their step leads, decayed. A walk that ends gives 0.</summary>
    /// <inheritdoc cref="Forward" path="/param"/>
    public Span<T> Backward(int steps, Action<int, Span<T>> atPosition)
    {
        _arrivals[0].Resize(graph.Users.Limit);
        _leaving[0].Resize(graph.Users.Limit);
        _itemSums.Resize(graph.Items.Limit);
        Arrays.EnsureTable(ref _memberChances, graph.Items.Limit);
        int parts = graph.ListEntries <= MostEntriesOfOnePart ? 1 : settings.Threads;
        return Run(
            steps,
            atPosition,
            () =>
            {
                (_arrivals[0], _leaving[0]) = (_leaving[0], _arrivals[0]);
                InStretches(graph.Items.Limit, parts, SumItems, ShortStretch);
                InStretches(
                    graph.Users.Limit,
                    parts,
                    (part, first, end) =>
                    {
                        GatherByLinks(first, end);
                        for (int channel = 1; channel < graph.Channels; channel++)
                        {
                            GatherByItems(channel, first, end);
                        }
                    }
                );
                for (int item = 1; item < graph.Items.Limit && graph.Members.Weights.Any; item++)
                {
                    CrossWeighted(item, _leaving[0].Span, Values, forward: false);
                }
            }
        );
    }

    /// <summary>A pass waits on memory, so wide values are fetched a list ahead. Single numbers mostly fit in the cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Fetch(ListPool<int> lists, int nextList, int laterList, Span<T> values)
    {
        lists.Prefetch(laterList, 0);
        lists.Prefetch(laterList, 16);
        foreach (int user in IsWide ? lists[nextList][..Math.Min(lists.Count(nextList), MostFetchedAhead)] : [])
        {
            CpuCache.Prefetch(ref MemoryMarshal.GetReference(values), user);
        }
    }

    private Span<T> Run(int steps, Action<int, Span<T>> atPosition, Action step)
    {
        Values.Clear();
        atPosition(0, Values);
        for (int position = 1; position <= steps; position++)
        {
            cancellation.ThrowIfCancellationRequested();
            step();
            atPosition(position, Values);
        }

        return Values;
    }

    /// <summary>Deals stretches of numbers to the parts in turn, and the parts to the threads.</summary>
    private void InStretches(int limit, int parts, Work work, int stretch = LongStretch)
    {
        int threads = Math.Min(parts, settings.Threads);
        SpinningPool.Run(
            threads,
            thread =>
            {
                for (int part = thread; part < parts; part += threads)
                {
                    for (int first = part * stretch; first < limit; first += parts * stretch)
                    {
                        work(part, first, Math.Min(limit, first + stretch));
                    }
                }
            }
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Leave(int part, int first, int end)
    {
        Span<T> values = Values;
        double decay = settings.Decay;
        for (int channel = 0; channel < _leaving.Length; channel++)
        {
            Span<T> leaving = _leaving[channel].Span;
            var choice = new StepRule.FirstChoice(graph, channel);
            for (int user = first; user < end; user++)
            {
                leaving[user] = choice.PerWeight(user, values[user] * decay);
            }
        }

        foreach (AlignedTable<T> arrivals in _arrivals.AsSpan(0, Parts))
        {
            arrivals.Span[first..end].Clear();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FollowLinks(int part, int first, int end)
    {
        Span<T> leaving = _leaving[Kinds.LinkChannel].Span;
        Span<T> arrivals = _arrivals[part].Span;
        ListWeights weights = graph.Choices.Weights;
        ListPool<int> lists = graph.Choices.Pool;
        for (int user = first, last = leaving.Length - 1, channels = graph.Channels; user < end; user++)
        {
            Fetch(lists, Math.Min(user + 1, last) * channels, Math.Min(user + ListsAhead, last) * channels, arrivals);
            T each = leaving[user];
            ReadOnlySpan<int> followed = each is 0.0 ? [] : lists[user * channels];
            if (weights.IsWeighted(user * channels))
            {
                ReadOnlySpan<double> tree = weights.TreeOf(user * channels);
                for (int slot = 0; slot < followed.Length; slot++)
                {
                    arrivals[followed[slot]] += each * tree[2 * slot];
                }

                continue;
            }

            foreach (int target in followed)
            {
                arrivals[target] += each;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CrossItems(int part, int first, int end)
    {
        Span<T> arrivals = _arrivals[part].Span;
        for (int item = first, last = graph.Items.Limit - 1; item < end; item++)
        {
            Fetch(graph.Members.Pool, Math.Min(item + 1, last), Math.Min(item + ListsAhead, last), arrivals);
            ReadOnlySpan<int> members = graph.Members[item];
            if (members.Length < 2)
            {
                continue;
            }

            Span<T> leaving = _leaving[graph.ChannelOf(new ItemId(item))].Span;
            if (!CrossWeighted(item, leaving, arrivals, forward: true))
            {
                T all = Sum(members, leaving);
                double chance = 1.0 / (members.Length - 1);
                foreach (int member in members)
                {
                    arrivals[member] += (all + (leaving[member] * -1)) * chance;
                }
            }
        }
    }

    private void AddParts(int part, int first, int end)
    {
        foreach (AlignedTable<T> arrivals in _arrivals.AsSpan(1, Parts - 1))
        {
            Arrays.Add(arrivals.Span[first..end], Values[first..end]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumItems(int part, int first, int end)
    {
        Span<T> before = _leaving[0].Span;
        Span<T> sums = _itemSums.Span;
        for (int item = first, last = sums.Length - 1; item < end; item++)
        {
            Fetch(graph.Members.Pool, Math.Min(item + 1, last), Math.Min(item + ListsAhead, last), before);
            ReadOnlySpan<int> members = graph.Members.Weights.IsWeighted(item) ? [] : graph.Members[item];
            sums[item] = Sum(members, before);
            _memberChances[item] = members.Length > 1 ? 1.0 / (members.Length - 1) : 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void GatherByLinks(int first, int end)
    {
        Span<T> before = _leaving[0].Span;
        Span<T> after = Values;
        var choice = new StepRule.FirstChoice(graph, Kinds.LinkChannel);
        ListWeights weights = graph.Choices.Weights;
        ListPool<int> lists = graph.Choices.Pool;
        double decay = settings.Decay;
        for (int user = first, last = before.Length - 1, channels = graph.Channels; user < end; user++)
        {
            Fetch(lists, Math.Min(user + 1, last) * channels, Math.Min(user + ListsAhead, last) * channels, before);
            ReadOnlySpan<int> followed = lists[user * channels];
            ReadOnlySpan<double> tree = weights.IsWeighted(user * channels) ? weights.TreeOf(user * channels) : [];
            T sum = tree.IsEmpty ? Sum(followed, before) : default;
            for (int slot = 0; 2 * slot < tree.Length; slot++)
            {
                sum += before[followed[slot]] * tree[2 * slot];
            }

            after[user] = sum * choice.PerWeight(user, decay);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void GatherByItems(int channel, int first, int end)
    {
        Span<T> before = _leaving[0].Span;
        Span<T> after = Values;
        Span<T> itemSums = _itemSums.Span;
        var choice = new StepRule.FirstChoice(graph, channel);
        ListPool<int> lists = graph.Choices.Pool;
        double[] chances = _memberChances;
        double decay = settings.Decay;
        for (int user = first, channels = graph.Channels; user < end; user++)
        {
            T lessOwn = before[user] * -1;
            T sum = default;
            foreach (int item in lists[(user * channels) + channel])
            {
                sum += (itemSums[item] + lessOwn) * chances[item];
            }

            after[user] += sum * choice.PerWeight(user, decay);
        }
    }

    /// <summary>
    /// If the item has weights, gives each member what comes from the others, and returns true. A member with over half the weight is kept
    /// out of the sum, since taking them off again would lose the others.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool CrossWeighted(int item, Span<T> from, Span<T> into, bool forward)
    {
        ReadOnlySpan<int> members = graph.Members[item];
        if (members.Length < 2 || !graph.Members.Weights.IsWeighted(item))
        {
            return false;
        }

        ReadOnlySpan<double> tree = graph.Members.Weights.TreeOf(item);
        double total = WeightTree.Total(tree);
        var choice = new StepRule.FirstChoice(graph, graph.ChannelOf(new ItemId(item)));
        double besideHeavy = 0;
        T fromLight = default;
        T fromHeavy = default;
        for (int slot = 0; slot < members.Length; slot++)
        {
            double weight = tree[2 * slot];
            T sent = from[members[slot]] * weight;
            if (2 * weight > total)
            {
                besideHeavy = graph.Members.WeightWithout(item, slot);
                if (besideHeavy == 0)
                {
                    // All the others are vacancies.
                    return true;
                }

                fromHeavy = forward ? sent / besideHeavy : sent;
            }
            else
            {
                fromLight += forward ? sent / (total - weight) : sent;
            }
        }

        for (int slot = 0; slot < members.Length; slot++)
        {
            double weight = tree[2 * slot];
            double others = 2 * weight > total ? besideHeavy : total - weight;
            T own = from[members[slot]] * -weight;
            T fromOthers = 2 * weight > total ? fromLight : fromLight + (forward ? own / others : own) + fromHeavy;
            into[members[slot]] += fromOthers * (forward ? weight : choice.PerWeight(members[slot], weight * settings.Decay) / others);
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Sum(ReadOnlySpan<int> users, Span<T> values)
    {
        T sum = default;
        foreach (int user in users)
        {
            sum += values[user];
        }

        return sum;
    }
}
