using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Model;

/// <summary>
/// <see cref="StepRule"/> for up to <see cref="Lanes"/> walks at once. A step is a chain of four dependent loads, so each
/// load is done for many lanes before the next, in loops without data-dependent branches: the misses overlap, and the hashing
/// between them vectorises. One kernel per thread; it only reads the graph.
/// </summary>
internal sealed class StepKernel(Hypergraph graph, StepHash hash)
{
    public const int Lanes = 256;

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
    private LaneValues _draws;
    private LaneValues _masks;
    private LaneValues _states;
    private int _passed;

    /// <summary>In: each lane's cell.</summary>
    public ref LaneValues Cells => ref _cells;

    /// <summary>Room for the names that <see cref="Advance"/> is given, which overwrites them.</summary>
    public ref LaneValues Names => ref _hashes;

    /// <summary>In: the user at whom each lane stands.</summary>
    public ref LaneValues Users => ref _users;

    /// <summary>Out: the user reached, or 0.</summary>
    public ref LaneValues NextUsers => ref _nextUsers;

    /// <summary>Out: the step's item, as <see cref="StepRule.Take"/> gives it.</summary>
    public ref LaneValues Items => ref _items;

    /// <summary>Out: just the items that were passed through, without flags.</summary>
    public ReadOnlySpan<int> PassedItems => _lists.First(_passed);

    /// <summary>Takes a step in the first lanes. Each is hashed by its name, which is its cell unless its table renames that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(int lanes, ref LaneValues names)
    {
        ProfileTable profiles = graph.Profiles;
        StepHash stepHash = hash;
        int channels = graph.Channels;

        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            Vector<uint> hashes = stepHash.Of(names.BitsAt(lane));
            Vector<int> channel = profiles.DefaultChances.ChannelOf(StepHash.Route(hashes));
            _hashes.VectorAt(lane) = Vector.AsVectorInt32(hashes);
            _channels.VectorAt(lane) = channel;
            _lists.VectorAt(lane) = (_users.VectorAt(lane) * channels) + channel;
        }

        for (int lane = profiles.AnyOwnChances ? 0 : lanes; lane < lanes; lane++)
        {
            _channels[lane] = profiles.ChancesOf(_users[lane]).ChannelOf(StepHash.Route((uint)_hashes[lane]));
            _lists[lane] = graph.ListOf(_users[lane], _channels[lane]);
        }

        Pick(graph.Choices, lanes, StepHash.ChoiceDraw);
        Vector<int> anyItem = default;
        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            _nextUsers.VectorAt(lane) = _picked.VectorAt(lane);
            anyItem |= _items.VectorAt(lane) = _picked.VectorAt(lane) & Vector.GreaterThan(_channels.VectorAt(lane), Vector<int>.Zero);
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
        int count = 0;
        int ownDraws = 0;
        for (int lane = 0; lane < lanes; lane++)
        {
            int item = _items[lane];
            _itemLanes[count] = lane;
            _lists[count] = item;
            _hashes[count] = _hashes[lane];
            count += item != 0 ? 1 : 0;
        }

        Pick(graph.Members, _passed = count, StepHash.MemberDraw);
        for (int i = 0; i < count; i++)
        {
            int lane = _itemLanes[i];
            int member = _picked[i];
            _nextUsers[lane] = member;
            _ownDraws[ownDraws] = i;
            ownDraws += member == _users[lane] ? 1 : 0;
        }

        foreach (int i in _ownDraws.First(ownDraws))
        {
            _nextUsers[_itemLanes[i]] = StepRule.OtherMember(graph.Members, _lists[i], _slots[i], (uint)_hashes[i]);
            _items[_itemLanes[i]] |= StepRule.SecondDraw;
        }
    }

    /// <summary>Picks from each lane's list. The prefetches are spread among the hashing, which fills the time of their misses.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pick(AdjacencyLists from, int count, uint draw)
    {
        Extent[] extents = from.Extents;
        ListPool<int> pool = from.Pool;
        ref int values = ref pool.At(0, 0);
        int shift = pool.Shift;
        for (int i = 0; i < count; i += Vector<int>.Count)
        {
            _draws.BitsAt(i) = StepHash.Draw(_hashes.BitsAt(i), draw);
            CpuCache.PrefetchEach(ref extents[0], ref _lists.VectorAt(i));
        }

        for (int i = 0; i < count; i++)
        {
            ref Extent extent = ref extents[_lists[i]];
            _offsets[i] = extent.Offset;
            _slots[i] = extent.Count;
        }

        for (int i = 0; i < count; i += Vector<int>.Count)
        {
            Vector<uint> last = _slots.BitsAt(i) = Vector.Max(_slots.BitsAt(i), Vector<uint>.One) - Vector<uint>.One;
            Vector<uint> mask = _masks.BitsAt(i) = ConsistentHash.Smear(last);
            _states.BitsAt(i) = ConsistentHash.TopOctaveState(_draws.BitsAt(i), mask);
        }

        for (int i = 0; i < count; i += Vector<int>.Count)
        {
            _picked.BitsAt(i) = ConsistentHash.LowerSlot(_draws.BitsAt(i), _masks.BitsAt(i));
        }

        for (int i = 0; i < count; i += Vector<int>.Count)
        {
            _slots.BitsAt(i) = ConsistentHash.Slot(
                _draws.BitsAt(i),
                _slots.BitsAt(i),
                _masks.BitsAt(i),
                _states.BitsAt(i),
                _picked.BitsAt(i)
            );

            // Past 2³² elements the hint misses its mark, and the last loop has only its own misses to overlap.
            _states.VectorAt(i) = (_offsets.VectorAt(i) << shift) + _slots.VectorAt(i);
            CpuCache.PrefetchEach(ref values, ref _states.VectorAt(i));
        }

        for (int i = from.Weights.Any ? 0 : count; i < count; i++)
        {
            if (from.Weights.IsWeighted(_lists[i]))
            {
                _slots[i] = WeightedChoice.Slot(from.Weights.TreeOf(_lists[i]), (uint)_draws[i]);
            }
        }

        for (int i = 0; i < count; i++)
        {
            _picked[i] = Unsafe.Add(ref values, ((nint)_offsets[i] << shift) + _slots[i]);
        }
    }
}
