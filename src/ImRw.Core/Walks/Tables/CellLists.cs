using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>One of many changes to <see cref="CellLists"/>. The value is an entry or a slot.</summary>
internal record struct CellEdit(int List, int Value);

/// <summary>
/// The visits of each user, or the passes through each item. Every step knows its slot, and removing it leaves a hole for
/// the list's next entry. Closing the gap at once would move another walk's entry, and so cost a cache miss in that walk.
/// A hole reads as a flagged cell at a position that no walk reaches: it is worth nothing and makes no choice.
/// </summary>
internal sealed class CellLists(WalkTable table, bool ofVisits)
{
    /// <summary>What so many edits fetch ahead still fits in the cache when it is used.</summary>
    private const int EditsAtOnce = 512;

    // The extent's tag counts the list's holes. A hole holds, in place of a walk, one more than the slot of the next hole.
    private readonly ListPool<int> _pool = new();
    private readonly int _positionBits = table.PositionBits;
    private readonly int _hole = Cell.Flag | table.PositionMask;
    private readonly List<int> _sparse = [];
    private readonly Lock _sparseGate = new();
    private int[] _firstHole = [];

    /// <inheritdoc cref="ListPool{T}.Extents"/>
    public Extent[] Extents => _pool.Extents;

    /// <inheritdoc cref="ListPool{T}.Values"/>
    public Span<int> Values => _pool.Values;

    public long Bytes => _pool.Bytes + Arrays.Bytes(_firstHole);

    /// <summary>In no order, and with holes.</summary>
    public Span<int> this[int list] => _pool[list];

    public int Count(int list) => _pool.Count(list);

    /// <summary>Without the holes, whose number depends on the order of past edits.</summary>
    public int LiveCount(int list) => Extents[list].Count - Extents[list].Tag;

    public bool IsHole(int entry) => (entry & _hole) == _hole;

    public void EnsureLists(int count)
    {
        _pool.EnsureLists(count);
        Arrays.EnsureTable(ref _firstHole, count);
    }

    /// <inheritdoc cref="ListPool{T}.Reset"/>
    public void Reset(ReadOnlySpan<int> counts)
    {
        _pool.Reset(counts);
        Array.Clear(_firstHole);
    }

    /// <summary>
    /// Enters each edit's value in its list, and tells its step the slot that it took. Threads may do so for different lists at once if
    /// they give an overflow, which gets the edits for which a list would have to grow.
    /// </summary>
    public void Add(ReadOnlySpan<CellEdit> edits, List<CellEdit>? overflow = null)
    {
        for (int done = 0; done < edits.Length; done += EditsAtOnce)
        {
            AddSome(edits.Slice(done, Math.Min(EditsAtOnce, edits.Length - done)), overflow);
        }
    }

    /// <summary>
    /// Makes a hole of each edit's slot, and replaces the slot by the entry that was there. Threads may do so for different lists.
    /// </summary>
    public void Remove(Span<CellEdit> edits)
    {
        for (int done = 0; done < edits.Length; done += EditsAtOnce)
        {
            RemoveSome(edits.Slice(done, Math.Min(EditsAtOnce, edits.Length - done)));
        }
    }

    /// <summary>Closes the holes of the lists that are over half empty, and tells the steps that move.</summary>
    public void Compact()
    {
        foreach (int list in _sparse)
        {
            if (_pool.Extents[list].Tag > Count(list) / 2)
            {
                Compact(list);
            }
        }

        _sparse.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddSome(ReadOnlySpan<CellEdit> edits, List<CellEdit>? overflow)
    {
        PrefetchLists(edits);
        Extent[] extents = _pool.Extents;
        int[] firstHole = _firstHole;
        int positionBits = _positionBits;
        Span<int> values = _pool.Values;
        foreach (ref readonly CellEdit edit in overflow is null ? [] : edits)
        {
            // Another thread may have drawn the walk.
            CpuCache.Prefetch(ref SlotOf(edit.Value), 0);
        }

        foreach (ref readonly CellEdit edit in edits)
        {
            ref Extent extent = ref extents[edit.List];
            int hole = firstHole[edit.List] - 1;
            CpuCache.Prefetch(values, extent.Offset + hole + ((extent.Count + 1) & (hole >> 31)));
        }

        foreach (ref readonly CellEdit edit in edits)
        {
            // Whether there is a hole is a toss-up, so only the rare need to grow is a branch.
            ref Extent extent = ref extents[edit.List];
            ref int first = ref firstHole[edit.List];
            int none = (first - 1) >> 31;
            if (((extent.Capacity - extent.Count) | ~none) == 0)
            {
                if (overflow is not null)
                {
                    overflow.Add(edit);
                    continue;
                }

                SlotOf(edit.Value) = _pool.Append(edit.List, edit.Value);
                values = _pool.Values;
                continue;
            }

            int slot = first - 1 + ((extent.Count + 1) & none);
            ref int place = ref values[extent.Offset + slot];
            first = (Cell.Unflagged(place) >> positionBits) & ~none;
            CpuCache.Prefetch(values, extent.Offset + first + (slot & none));
            place = edit.Value;
            SlotOf(edit.Value) = slot;
            extent.Count -= none;
            extent.Tag += ~none;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RemoveSome(Span<CellEdit> edits)
    {
        PrefetchLists(edits);
        Extent[] extents = _pool.Extents;
        int[] firstHole = _firstHole;
        int positionBits = _positionBits;
        Span<int> values = _pool.Values;
        foreach (ref readonly CellEdit edit in edits)
        {
            CpuCache.Prefetch(values, extents[edit.List].Offset + edit.Value);
        }

        foreach (ref CellEdit edit in edits)
        {
            ref Extent extent = ref extents[edit.List];
            ref int first = ref firstHole[edit.List];
            int slot = edit.Value;
            ref int place = ref values[extent.Offset + slot];
            edit.Value = place;
            place = _hole | (first << positionBits);

            // A slot too large for a hole to hold stays out of the chain, until the list is compacted.
            first = slot < int.MaxValue >> positionBits ? slot + 1 : first;
            if (++extent.Tag == (extent.Count >> 1) + 1)
            {
                NoteSparse(edit.List);
            }
        }
    }

    private void NoteSparse(int list)
    {
        lock (_sparseGate)
        {
            _sparse.Add(list);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PrefetchLists(ReadOnlySpan<CellEdit> edits)
    {
        Extent[] extents = _pool.Extents;
        int[] firstHole = _firstHole;
        foreach (ref readonly CellEdit edit in edits)
        {
            CpuCache.Prefetch(extents, edit.List);
            CpuCache.Prefetch(firstHole, edit.List);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref int SlotOf(int entry) => ref ofVisits ? ref table.StepFrom(entry - 1).VisitSlot : ref table.StepFrom(entry).PassSlot;

    private void Compact(int list)
    {
        Span<int> entries = _pool[list];
        int kept = 0;
        foreach (int entry in entries)
        {
            if (!IsHole(entry))
            {
                SlotOf(entry) = kept;
                entries[kept++] = entry;
            }
        }

        _pool.Resize(list, kept);
        _pool.Extents[list].Tag = 0;
        _firstHole[list] = 0;
    }
}
