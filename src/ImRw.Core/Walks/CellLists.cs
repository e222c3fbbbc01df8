using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// The visits of each user, or the passes through each item. Every step knows its slot, and removing it leaves a hole for
/// the list's next entry. Closing the gap at once would move another walk's entry, and so cost a cache miss in that walk.
/// A hole reads as a flagged cell at a position that no walk reaches: it is worth nothing and makes no choice.
/// </summary>
internal sealed class CellLists(WalkTable table, bool ofVisits)
{
    // The extent's tag counts the list's holes. A hole holds, in place of a walk, one more than the slot of the next hole.
    private readonly ListPool<int> _pool = new();
    private readonly int _positionBits = table.PositionBits;
    private readonly int _hole = Cell.Flag | table.PositionMask;
    private int[] _firstHole = [];

    /// <inheritdoc cref="ListPool{T}.Extents"/>
    public Extent[] Extents => _pool.Extents;

    /// <inheritdoc cref="ListPool{T}.Values"/>
    public int[] Values => _pool.Values;

    public long Bytes => _pool.Bytes + Arrays.Bytes(_firstHole);

    /// <summary>In no order, and with holes.</summary>
    public Span<int> this[int list] => _pool[list];

    public int Count(int list) => _pool.Count(list);

    public bool IsHole(int entry) => (entry & _hole) == _hole;

    public void EnsureLists(int count)
    {
        _pool.EnsureLists(count);
        Arrays.EnsureLength(ref _firstHole, count);
    }

    /// <inheritdoc cref="ListPool{T}.Reset"/>
    public void Reset(ReadOnlySpan<int> counts)
    {
        _pool.Reset(counts);
        Array.Clear(_firstHole);
    }

    /// <summary>The first of two hints before an edit: for the list's bookkeeping.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchList(int list)
    {
        CpuCache.Prefetch(_pool.Extents, list);
        CpuCache.Prefetch(_firstHole, list);
    }

    /// <summary>The second: for a slot to remove, or with -1 for the one that the next entry will take.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchSlot(int list, int slot)
    {
        ref Extent extent = ref _pool.Extents[list];
        int hole = _firstHole[list] - 1;
        CpuCache.Prefetch(_pool.Values, extent.Offset + (slot >= 0 ? slot : hole + ((extent.Count + 1) & (hole >> 31))));
    }

    /// <summary>Returns the entry's slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(int list, int entry)
    {
        // Whether there is a hole is a toss-up, so only the rare need to grow is a branch.
        ref Extent extent = ref _pool.Extents[list];
        int hole = _firstHole[list] - 1;
        int none = hole >> 31;
        if (((extent.Capacity - extent.Count) | ~none) == 0)
        {
            return _pool.Append(list, entry);
        }

        int slot = hole + ((extent.Count + 1) & none);
        ref int place = ref _pool.Values[extent.Offset + slot];
        (_firstHole[list], place) = ((Cell.Unflagged(place) >> _positionBits) & ~none, entry);
        (extent.Count, extent.Tag) = (extent.Count - none, extent.Tag - 1 - none);
        return slot;
    }

    /// <summary>Returns the entry, and adds the list to <paramref name="sparse"/> when holes come to fill half of it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Remove(int list, int slot, List<int> sparse)
    {
        ref Extent extent = ref _pool.Extents[list];
        ref int place = ref _pool.Values[extent.Offset + slot];
        int entry = place;
        place = _hole | (_firstHole[list] << _positionBits);

        // A slot too large for a hole to hold stays out of the chain, until the list is compacted.
        _firstHole[list] = slot < int.MaxValue >> _positionBits ? slot + 1 : _firstHole[list];
        if (++extent.Tag == (extent.Count / 2) + 1)
        {
            sparse.Add(list);
        }

        return entry;
    }

    /// <summary>Closes the holes of those lists that still are half empty, and tells the steps that move.</summary>
    public void Compact(List<int> sparse)
    {
        foreach (int list in sparse)
        {
            if (_pool.Extents[list].Tag > Count(list) / 2)
            {
                Compact(list);
            }
        }

        sparse.Clear();
    }

    private void Compact(int list)
    {
        Span<int> entries = _pool[list];
        int kept = 0;
        foreach (int entry in entries)
        {
            if (!IsHole(entry))
            {
                (ofVisits ? ref table.StepFrom(entry - 1).VisitSlot : ref table.StepFrom(entry).PassSlot) = kept;
                entries[kept++] = entry;
            }
        }

        _pool.Resize(list, kept);
        (_pool.Extents[list].Tag, _firstHole[list]) = (0, 0);
    }
}
