using System.Runtime.CompilerServices;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// Re-walks each walk from its first step that moved, and keeps the index in line. Index edits are gathered for a block of
/// walks and done in stages, each of which prefetches for the next, because nearly every edit misses the cache three times.
/// </summary>
internal sealed class WalkRepairer(Hypergraph graph, StepHash hash, WalkTable table, WalkIndex index)
{
    private readonly StepKernel _kernel = new(graph, hash);
    private readonly Edit[] _visits = new Edit[StepKernel.Lanes * table.WalkLength];
    private readonly Edit[] _passes = new Edit[StepKernel.Lanes * table.WalkLength];
    private int _visitCount;
    private int _passCount;

    /// <summary>Returns how many walks changed. Overwrites <paramref name="suspects"/>.</summary>
    public int Repair(Span<int> suspects)
    {
        Span<int> moved = FirstOfEachWalk(KeepMoved(suspects));
        for (int done = 0; done < moved.Length; done += StepKernel.Lanes)
        {
            ReadOnlySpan<int> block = moved.Slice(done, Math.Min(StepKernel.Lanes, moved.Length - done));
            GatherSuffixes(block);
            RemoveGathered();
            Rewalk(block);
            GatherSuffixes(block);
            AddGathered();
        }

        return moved.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<int> KeepMoved(Span<int> suspects)
    {
        int moved = 0;
        for (int done = 0; done < suspects.Length; done += StepKernel.Lanes)
        {
            int lanes = Load(suspects.Slice(done, Math.Min(StepKernel.Lanes, suspects.Length - done)));
            _kernel.Advance(lanes);
            for (int lane = 0; lane < lanes; lane++)
            {
                ref Step step = ref table.StepFrom(_kernel.Cells[lane]);
                suspects[moved] = _kernel.Cells[lane];
                moved += step.User != _kernel.NextUsers[lane] | step.Item != _kernel.Items[lane] ? 1 : 0;
            }
        }

        return suspects[..moved];
    }

    private Span<int> FirstOfEachWalk(Span<int> cells)
    {
        cells.Sort();
        int kept = 0;
        foreach (int cell in cells)
        {
            if (kept == 0 || table.WalkOf(cells[kept - 1]) != table.WalkOf(cell))
            {
                cells[kept++] = cell;
            }
        }

        return cells[..kept];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Load(ReadOnlySpan<int> cells)
    {
        foreach (int cell in cells)
        {
            table.Prefetch(cell & ~table.PositionMask);
            table.Prefetch((cell & ~table.PositionMask) + table.WalkLength - 1);
        }

        for (int lane = 0; lane < cells.Length; lane++)
        {
            _kernel.Cells[lane] = cells[lane];
            _kernel.Users[lane] = table.UserAt(cells[lane]);
        }

        return cells.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rewalk(ReadOnlySpan<int> block)
    {
        int lanes = Load(block);
        foreach (int cell in block)
        {
            table.Row(table.WalkOf(cell))[table.PositionOf(cell)..].Clear();
        }

        while (lanes > 0)
        {
            _kernel.Advance(lanes);
            int going = 0;
            for (int lane = 0; lane < lanes; lane++)
            {
                (int cell, int user) = (_kernel.Cells[lane], _kernel.NextUsers[lane]);
                table.StepFrom(cell) = new Step { User = user, Item = _kernel.Items[lane] };
                (_kernel.Cells[going], _kernel.Users[going]) = (cell + 1, user);
                going += user != 0 & table.PositionOf(cell) + 1 < table.WalkLength ? 1 : 0;
            }

            lanes = going;
        }
    }

    /// <summary>Lists the index entries of the steps from each cell on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void GatherSuffixes(ReadOnlySpan<int> block)
    {
        (int visits, int passes) = (0, 0);
        foreach (int first in block)
        {
            ReadOnlySpan<Step> row = table.Row(table.WalkOf(first));
            int owner = table.OwnerOf(table.WalkOf(first));
            for (int position = table.PositionOf(first), cell = first; position < row.Length; position++, cell++)
            {
                (int user, int item) = (row[position].User, row[position].Item);
                _visits[visits] = new Edit(user, (cell + 1) | WalkIndex.RepeatFlag(row, position, owner));
                visits += user != 0 ? 1 : 0;
                _passes[passes] = new Edit(Cell.Unflagged(item), cell | (item & Cell.Flag));
                passes += item != 0 ? 1 : 0;
                CpuCache.Prefetch(index.Visits.Extents, user);
                CpuCache.Prefetch(index.VisitWorth, user);
                CpuCache.Prefetch(index.Passes.Extents, Cell.Unflagged(item));
            }
        }

        (_visitCount, _passCount) = (visits, passes);
        PrefetchEnds(index.Visits, _visits.AsSpan(0, visits));
        PrefetchEnds(index.Passes, _passes.AsSpan(0, passes));

        static void PrefetchEnds(ListPool<int> lists, ReadOnlySpan<Edit> edits)
        {
            foreach (Edit edit in edits)
            {
                ref Extent extent = ref lists.Extents[edit.List];
                CpuCache.Prefetch(lists.Values, extent.Offset + extent.Count - 1);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RemoveGathered()
    {
        ReadOnlySpan<Edit> visits = _visits.AsSpan(0, _visitCount);
        ReadOnlySpan<Edit> passes = _passes.AsSpan(0, _passCount);
        foreach (Edit visit in visits)
        {
            PrefetchRemoval(index.Visits, visit.List, table.StepFrom(visit.Entry - 1).VisitSlot, -1);
        }

        foreach (Edit pass in passes)
        {
            PrefetchRemoval(index.Passes, pass.List, table.StepFrom(pass.Entry).PassSlot, 0);
        }

        foreach (Edit visit in visits)
        {
            int slot = table.StepFrom(visit.Entry - 1).VisitSlot;
            table.StepFrom(index.Visits.SwapRemove(visit.List, slot) - 1).VisitSlot = slot;
            index.VisitWorth[visit.List] -= WorthOf(visit.Entry);
        }

        foreach (Edit pass in passes)
        {
            int slot = table.StepFrom(pass.Entry).PassSlot;
            table.StepFrom(index.Passes.SwapRemove(pass.List, slot)).PassSlot = slot;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddGathered()
    {
        foreach (Edit visit in _visits.AsSpan(0, _visitCount))
        {
            table.StepFrom(visit.Entry - 1).VisitSlot = index.Visits.Append(visit.List, visit.Entry);
            index.VisitWorth[visit.List] += WorthOf(visit.Entry);
        }

        foreach (Edit pass in _passes.AsSpan(0, _passCount))
        {
            table.StepFrom(pass.Entry).PassSlot = index.Passes.Append(pass.List, pass.Entry);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PrefetchRemoval(ListPool<int> lists, int list, int slot, int entryToStep)
    {
        ref Extent extent = ref lists.Extents[list];
        CpuCache.Prefetch(lists.Values, extent.Offset + slot);
        table.Prefetch(lists.Values[extent.Offset + extent.Count - 1] + entryToStep);
    }

    private long WorthOf(int visit) => visit < 0 ? 0 : index.Worth[table.PositionOf(visit)];

    private readonly record struct Edit(int List, int Entry);
}
