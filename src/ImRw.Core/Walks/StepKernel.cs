using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// <see cref="StepRule"/> for up to <see cref="Lanes"/> walks at once. A step is a chain of four dependent loads, so each
/// load is done for all lanes before the next, in loops without data-dependent branches: the misses overlap, and the hashing
/// between them vectorises. One kernel per thread; it only reads the graph.
/// </summary>
internal sealed class StepKernel(Hypergraph graph, StepHash hash)
{
    public const int Lanes = 256;

    /// <summary>Lanes between two stages: a multiple of every vector width, and about as many misses as a core keeps in flight.</summary>
    private const int Lead = 16;

    private readonly uint[] _hashes = new uint[Lanes];
    private readonly int[] _lists = new int[Lanes];
    private readonly int[] _channels = new int[Lanes];
    private readonly int[] _itemLanes = new int[Lanes];
    private readonly int[] _ownDraws = new int[Lanes];
    private readonly int[] _offsets = new int[Lanes];
    private readonly uint[] _slots = new uint[Lanes];
    private readonly int[] _members = new int[Lanes];
    private int _passed;

    /// <summary>In: each lane's cell.</summary>
    public int[] Cells { get; } = new int[Lanes];

    /// <summary>In: the user at whom each lane stands.</summary>
    public int[] Users { get; } = new int[Lanes];

    /// <summary>Out: the user reached, or 0.</summary>
    public int[] NextUsers { get; } = new int[Lanes];

    /// <summary>Out: the step's <see cref="Step.Item"/>.</summary>
    public int[] Items { get; } = new int[Lanes];

    /// <summary>Out: just the items that were passed through, without flags.</summary>
    public ReadOnlySpan<int> PassedItems => _lists.AsSpan(0, _passed);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(int lanes)
    {
        (uint[] hashes, int[] lists, int[] itemLanes, int[] channels) = (_hashes, _lists, _itemLanes, _channels);
        (int[] users, int[] nextUsers, int[] items) = (Users, NextUsers, Items);
        ProfileTable profiles = graph.Profiles;
        for (int lane = 0; lane < lanes; lane += Vector<uint>.Count)
        {
            Vector<uint> stepHashes = hash.Of(Vector.AsVectorUInt32(new Vector<int>(Cells, lane)));
            Vector<int> channel = profiles.DefaultShares.ChannelOf(StepHash.Route(stepHashes));
            stepHashes.CopyTo(hashes, lane);
            channel.CopyTo(channels, lane);
            ((new Vector<int>(users, lane) * graph.Channels) + channel).CopyTo(lists, lane);
        }

        for (int lane = profiles.Count == 0 ? lanes : 0; lane < lanes; lane++)
        {
            channels[lane] = profiles.SharesOf(users[lane]).ChannelOf(StepHash.Route(hashes[lane]));
            lists[lane] = graph.ListOf(users[lane], channels[lane]);
        }

        Pick(graph.Choices, lanes, StepHash.ChoiceDraw, nextUsers);

        // In the lanes that took a kind, what was picked is an item. Pack those lanes to the front and pick a member.
        int packed = 0;
        for (int lane = 0; lane < lanes; lane++)
        {
            int item = nextUsers[lane] & (-channels[lane] >> 31);
            (items[lane], itemLanes[packed], lists[packed], hashes[packed]) = (item, lane, item, hashes[lane]);
            packed += item != 0 ? 1 : 0;
        }

        _passed = packed;
        if (packed > 0)
        {
            PickMembers(packed);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PickMembers(int count)
    {
        Pick(graph.Members, count, StepHash.MemberDraw, _members);
        int ownDraws = 0;
        for (int i = 0; i < count; i++)
        {
            int lane = _itemLanes[i];
            NextUsers[lane] = _members[i];
            _ownDraws[ownDraws] = i;
            ownDraws += _members[i] == Users[lane] ? 1 : 0;
        }

        foreach (int i in _ownDraws.AsSpan(0, ownDraws))
        {
            int lane = _itemLanes[i];
            NextUsers[lane] = StepRule.OtherMember(graph.Members, _lists[i], (int)_slots[i], _hashes[i]);
            Items[lane] |= Cell.Flag;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pick(AdjacencyLists from, int count, uint draw, int[] picked)
    {
        (Extent[] extents, int[] values) = (from.Extents, from.Values);
        (int[] lists, int[] offsets, uint[] slots, uint[] hashes) = (_lists, _offsets, _slots, _hashes);

        // Three stages run a few vectors apart, so that one lane's hashing fills the time of another's misses.
        int width = Vector<uint>.Count;
        for (int stage = 0; stage < count + (2 * Lead); stage += Lead)
        {
            for (int i = stage; i < Math.Min(count, stage + Lead); i++)
            {
                CpuCache.Prefetch(extents, lists[i]);
            }

            for (int i = Math.Max(0, stage - Lead), end = Math.Min(count, stage); i < end; i++)
            {
                ref Extent extent = ref extents[lists[i]];
                offsets[i] = extent.Offset;
                slots[i] = (uint)extent.Count;
            }

            (int first, int last) = (Math.Max(0, stage - (2 * Lead)), Math.Min(count, stage - Lead));
            for (int i = first; i < last; i += width)
            {
                ConsistentHash.Slot(StepHash.Draw(new Vector<uint>(hashes, i), draw), new Vector<uint>(slots, i)).CopyTo(slots, i);
            }

            for (int i = first; i < last; i++)
            {
                CpuCache.Prefetch(values, offsets[i] + (int)slots[i]);
            }
        }

        if (from.Weights.Any)
        {
            for (int i = 0; i < count; i++)
            {
                if (from.Weights.IsWeighted(lists[i]))
                {
                    slots[i] = (uint)WeightedChoice.Slot(from.Weights.TreeOf(lists[i]), StepHash.Draw(hashes[i], draw));
                }
            }
        }

        for (int i = 0; i < count; i++)
        {
            picked[i] = values[offsets[i] + (int)slots[i]];
        }
    }
}
