using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Evaluation;

/// <summary>
/// One step of every walk at once, for a <typeparamref name="T"/> of one or more doubles a user. A pass waits on memory, so it fetches a
/// list's values while it adds up the one before. Each sum has one order, whatever the threads.
/// </summary>
internal sealed class StepPass<T>(Transitions transitions, int threads = 1)
    where T : unmanaged, IAdditionOperators<T, T, T>, IMultiplyOperators<T, double, T>
{
    private const int Stretch = 256;
    private const int MostFetchedAhead = 48;

    private readonly Hypergraph _graph = transitions.Graph;

    /// <summary>For each item, the sum over its members.</summary>
    private readonly T[] _items = new T[transitions.Graph.Items.Limit];

    /// <summary>For each item, 1 over the number of a member's fellows; 0 if there are none, or it has weights.</summary>
    private readonly double[] _shares = new double[transitions.Graph.Items.Limit];

    /// <inheritdoc cref="Transitions.Expect"/>
    public void Expect(Memory<double> values, Memory<double> result)
    {
        InStretches(_graph.Items.Limit, (first, end) => SumItems(first, end, Of(values), leaving: false));
        InStretches(_graph.Users.Limit, (first, end) => Gather(first, end, Of(values), Of(result)));
        CrossWeightedItems(Of(values), Of(result), forward: false);
    }

    /// <inheritdoc cref="Transitions.Spread"/>
    public void Spread(Memory<double> mass, Memory<double> result)
    {
        InStretches(_graph.Items.Limit, (first, end) => SumItems(first, end, Of(mass), leaving: true));
        InStretches(_graph.Users.Limit, (first, end) => ArriveByItems(first, end, Of(mass), Of(result)));
        FollowLinks(Of(mass), Of(result));
        CrossWeightedItems(Of(mass), Of(result), forward: true);
    }

    private static Span<T> Of(Memory<double> numbers) => MemoryMarshal.Cast<double, T>(numbers.Span);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Fetch(ReadOnlySpan<int> users, Span<T> values)
    {
        // Single numbers mostly fit in the cache.
        foreach (int user in Unsafe.SizeOf<T>() > sizeof(double) ? users[..Math.Min(users.Length, MostFetchedAhead)] : [])
        {
            CpuCache.Prefetch(ref MemoryMarshal.GetReference(values), user);
        }
    }

    private void InStretches(int limit, Action<int, int> work)
    {
        int taken = 0;
        Crew.Run(
            Math.Clamp(limit / Stretch / 16, 1, threads),
            _ =>
            {
                for (int first; (first = Interlocked.Add(ref taken, Stretch) - Stretch) < limit;)
                {
                    work(first, Math.Min(limit, first + Stretch));
                }
            }
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumItems(int first, int end, Span<T> values, bool leaving)
    {
        for (int item = first; item < end; item++)
        {
            Fetch(_graph.Members[Math.Min(item + 1, end - 1)], values);
            int channel = _graph.Members.Count(item) > 0 ? _graph.ChannelOf(new ItemId(item)) : 0;
            T sum = default;
            foreach (int member in _graph.Members[item])
            {
                sum += leaving ? values[member] * transitions.PerWeight(_graph.ListOf(member, channel)) : values[member];
            }

            _items[item] = sum;
            _shares[item] =
                _graph.Members.Count(item) is > 1 and int members && !_graph.Members.Weights.IsWeighted(item) ? 1.0 / (members - 1) : 0;
        }
    }

    /// <summary>What a user's items without weights hold, less their own part of each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T FromFellows(int list, T own)
    {
        T sum = default;
        T less = own * -1;
        foreach (int item in _graph.Choices[list])
        {
            sum += (_items[item] + less) * _shares[item];
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(int first, int end, Span<T> values, Span<T> result)
    {
        AdjacencyLists choices = _graph.Choices;
        for (int user = first; user < end; user++)
        {
            Fetch(choices[_graph.LinksOf(Math.Min(user + 1, end - 1))], values);
            int list = _graph.LinksOf(user);
            ReadOnlySpan<int> followed = choices[list];
            bool weighted = choices.Weights.IsWeighted(list);
            T sum = default;
            for (int slot = 0; slot < followed.Length; slot++)
            {
                sum += weighted ? values[followed[slot]] * choices.Weights.Get(list, slot) : values[followed[slot]];
            }

            sum *= transitions.PerWeight(list);
            for (int kind = list + 1; kind < list + _graph.Channels; kind++)
            {
                sum += FromFellows(kind, values[user]) * transitions.PerWeight(kind);
            }

            result[user] = sum;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ArriveByItems(int first, int end, Span<T> mass, Span<T> result)
    {
        for (int user = first; user < end; user++)
        {
            T sum = default;
            for (int kind = _graph.LinksOf(user) + 1; kind < _graph.LinksOf(user + 1); kind++)
            {
                sum += FromFellows(kind, mass[user] * transitions.PerWeight(kind));
            }

            result[user] = sum;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FollowLinks(Span<T> mass, Span<T> result)
    {
        AdjacencyLists choices = _graph.Choices;
        for (int user = 1, last = _graph.Users.Limit - 1; user <= last; user++)
        {
            Fetch(choices[_graph.LinksOf(Math.Min(user + 1, last))], result);
            int list = _graph.LinksOf(user);
            ReadOnlySpan<int> followed = choices[list];
            bool weighted = choices.Weights.IsWeighted(list);
            T each = mass[user] * transitions.PerWeight(list);
            for (int slot = 0; slot < followed.Length; slot++)
            {
                result[followed[slot]] += weighted ? each * choices.Weights.Get(list, slot) : each;
            }
        }
    }

    /// <summary>
    /// Gives each member the sum over the others, as the sum of those before plus the sum of those after.
    /// Subtracting their own term from a total would cancel when one weight dominates.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CrossWeightedItems(Span<T> values, Span<T> result, bool forward)
    {
        double[] leaving = [];
        double[] arriving = [];
        for (int item = 1; item < _graph.Items.Limit && _graph.Members.Weights.Any; item++)
        {
            ReadOnlySpan<int> members = _graph.Members.Weights.IsWeighted(item) ? _graph.Members[item] : [];
            Arrays.EnsureLength(ref leaving, members.Length);
            Arrays.EnsureLength(ref arriving, members.Length);
            for (int slot = 0; slot < members.Length; slot++)
            {
                leaving[slot] = transitions.ThroughItem(item, slot);
                arriving[slot] = _graph.Members.Weights.Get(item, slot);
            }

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
}
