using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Network;
using ImRw.Core.Storage;
using static ImRw.Core.Walks.LaneValues;

namespace ImRw.Core.Walks;

/// <summary>
/// <see cref="StepRule"/> for up to <see cref="Lanes"/> walks at once. A step is a chain of four dependent loads, so each
/// load is done for many lanes before the next, in loops without data-dependent branches: the misses overlap, and the hashing
/// between them vectorises. One kernel per thread; it only reads the graph.
/// </summary>
internal sealed class StepKernel(Hypergraph graph, StepHash hash)
{
    public const int Lanes = 256;

    /// <summary>Lanes between two stages: a multiple of every vector width, and about as many misses as a core keeps in flight.</summary>
    private const int Lead = 16;

    private LaneValues _cells;
    private LaneValues _users;
    private LaneValues _nextUsers;
    private LaneValues _items;
    private LaneValues _hashes;
    private LaneValues _lists;
    private LaneValues _channels;
    private LaneValues _itemLanes;
    private LaneValues _ownDraws;
    private LaneValues _offsets;
    private LaneValues _slots;
    private LaneValues _picked;
    private int _passed;

    /// <summary>In: each lane's cell.</summary>
    public ref LaneValues Cells => ref _cells;

    /// <summary>In: the user at whom each lane stands.</summary>
    public ref LaneValues Users => ref _users;

    /// <summary>Out: the user reached, or 0.</summary>
    public ref LaneValues NextUsers => ref _nextUsers;

    /// <summary>Out: the step's <see cref="Step.Item"/>.</summary>
    public ref LaneValues Items => ref _items;

    /// <summary>Out: just the items that were passed through, without flags.</summary>
    public ReadOnlySpan<int> PassedItems => _lists[.._passed];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(int lanes)
    {
        (ProfileTable profiles, StepHash stepHash, int channels) = (graph.Profiles, hash, graph.Channels);
        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            Vector<uint> hashes = stepHash.Of(Vector.AsVectorUInt32(VectorAt(ref _cells, lane)));
            Vector<int> channel = profiles.DefaultShares.ChannelOf(StepHash.Route(hashes));
            VectorAt(ref _hashes, lane) = Vector.AsVectorInt32(hashes);
            VectorAt(ref _channels, lane) = channel;
            VectorAt(ref _lists, lane) = (VectorAt(ref _users, lane) * channels) + channel;
        }

        for (int lane = profiles.Count == 0 ? lanes : 0; lane < lanes; lane++)
        {
            _channels[lane] = profiles.SharesOf(_users[lane]).ChannelOf(StepHash.Route((uint)_hashes[lane]));
            _lists[lane] = graph.ListOf(_users[lane], _channels[lane]);
        }

        Pick(graph.Choices, lanes, StepHash.ChoiceDraw);
        Vector<int> anyItem = default;
        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            VectorAt(ref _nextUsers, lane) = VectorAt(ref _picked, lane);
            anyItem |= VectorAt(ref _items, lane) =
                VectorAt(ref _picked, lane) & Vector.GreaterThan(VectorAt(ref _channels, lane), Vector<int>.Zero);
        }

        _passed = 0;
        if (anyItem != Vector<int>.Zero)
        {
            PickMembers(lanes);
        }
    }

    /// <summary>In the lanes that took a kind, what was picked is an item. Packs those lanes to the front and picks a member.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PickMembers(int lanes)
    {
        (int count, int ownDraws) = (0, 0);
        for (int lane = 0; lane < lanes; lane++)
        {
            int item = _items[(byte)lane];
            _itemLanes[(byte)count] = lane;
            _lists[(byte)count] = item;
            _hashes[(byte)count] = _hashes[(byte)lane];
            count += item != 0 ? 1 : 0;
        }

        Pick(graph.Members, _passed = count, StepHash.MemberDraw);
        for (int i = 0; i < count; i++)
        {
            (int lane, int member) = (_itemLanes[(byte)i], _picked[(byte)i]);
            _nextUsers[(byte)lane] = member;
            _ownDraws[(byte)ownDraws] = i;
            ownDraws += member == _users[(byte)lane] ? 1 : 0;
        }

        foreach (int i in _ownDraws[..ownDraws])
        {
            _nextUsers[_itemLanes[i]] = StepRule.OtherMember(graph.Members, _lists[i], _slots[i], (uint)_hashes[i]);
            _items[_itemLanes[i]] |= Cell.Flag;
        }
    }

    /// <summary>
    /// Picks from each lane's list. Three stages run a few vectors apart, so that one lane's hashing fills the time of another's
    /// misses.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pick(AdjacencyLists from, int count, uint draw)
    {
        (Extent[] extents, int[] values) = (from.Extents, from.Values);
        for (int stage = 0; stage < count + (2 * Lead); stage += Lead)
        {
            for (int i = stage, end = Math.Min(count, stage + Lead); i < end; i++)
            {
                CpuCache.Prefetch(extents, _lists[(byte)i]);
            }

            for (int i = Math.Max(0, stage - Lead), end = Math.Min(count, stage); i < end; i++)
            {
                ref Extent extent = ref extents[_lists[(byte)i]];
                _offsets[(byte)i] = extent.Offset;
                _slots[(byte)i] = extent.Count;
            }

            (int first, int last) = (Math.Max(0, stage - (2 * Lead)), Math.Min(count, stage - Lead));
            for (int i = first; i < last; i += Vector<int>.Count)
            {
                Vector<uint> draws = StepHash.Draw(Vector.AsVectorUInt32(VectorAt(ref _hashes, i)), draw);
                Vector<int> slots = VectorAt(ref _slots, i) = Vector.AsVectorInt32(
                    ConsistentHash.Slot(draws, Vector.AsVectorUInt32(VectorAt(ref _slots, i)))
                );
                VectorAt(ref _offsets, i) += slots;
            }

            for (int i = first; i < last; i++)
            {
                CpuCache.Prefetch(values, _offsets[(byte)i]);
            }
        }

        for (int i = from.Weights.Any ? 0 : count; i < count; i++)
        {
            if (from.Weights.IsWeighted(_lists[i]))
            {
                _slots[i] = WeightedChoice.Slot(from.Weights.TreeOf(_lists[i]), StepHash.Draw((uint)_hashes[i], draw));
                _offsets[i] = extents[_lists[i]].Offset + _slots[i];
            }
        }

        for (int i = 0; i < count; i++)
        {
            _picked[(byte)i] = values[_offsets[(byte)i]];
        }
    }
}
