using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// Re-walks each walk from its first step that moved, and keeps the index in line. Nearly every index edit misses the cache
/// twice, so edits are gathered for a block of walks and done in stages, each of which prefetches for the next.
/// </summary>
internal sealed class WalkRepairer(Hypergraph graph, StepHash hash, WalkTable table, WalkIndex index)
{
    private readonly StepKernel _kernel = new(graph, hash);
    private readonly Edit[] _visits = new Edit[StepKernel.Lanes * table.WalkLength];
    private readonly Edit[] _passes = new Edit[StepKernel.Lanes * table.WalkLength];
    private readonly List<int> _sparseVisits = [];
    private readonly List<int> _sparsePasses = [];
    private int[] _placeOfWalk = [];
    private LaneValues _owners;
    private bool _many;

    /// <summary>Returns how many walks changed. Overwrites <paramref name="suspects"/>.</summary>
    public int Repair(Span<int> suspects)
    {
        _many = suspects.Length > StepKernel.Lanes;
        Span<int> moved = FirstOfEachWalk(KeepMoved(suspects));
        for (int done = 0; done < moved.Length; done += StepKernel.Lanes)
        {
            ReadOnlySpan<int> block = moved.Slice(done, Math.Min(StepKernel.Lanes, moved.Length - done));
            Load(block);
            Unlist(block);
            Rewalk(block.Length);
        }

        index.Visits.Compact(_sparseVisits);
        index.Passes.Compact(_sparsePasses);
        return moved.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PrefetchSlots(CellLists lists, ReadOnlySpan<Edit> edits, bool removing)
    {
        foreach (Edit edit in edits)
        {
            lists.PrefetchSlot(edit.List, removing ? edit.Value : -1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<int> KeepMoved(Span<int> suspects)
    {
        StepKernel kernel = _kernel;
        int moved = 0;
        for (int done = 0; done < suspects.Length; done += StepKernel.Lanes)
        {
            int lanes = Math.Min(StepKernel.Lanes, suspects.Length - done);
            Load(suspects.Slice(done, lanes));
            _kernel.Advance(lanes);
            for (int lane = 0; lane < lanes; lane++)
            {
                ref Step step = ref table.StepFrom(suspects[moved] = kernel.Cells[(byte)lane]);
                moved += ((step.User ^ kernel.NextUsers[(byte)lane]) | (step.Item ^ kernel.Items[(byte)lane])) != 0 ? 1 : 0;
            }
        }

        return suspects[..moved];
    }

    /// <summary>Keeps the earliest cell of each walk, through a hash table of places among those kept.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<int> FirstOfEachWalk(Span<int> cells)
    {
        int size = (int)BitOperations.RoundUpToPowerOf2((uint)cells.Length * 4);
        Arrays.EnsureLength(ref _placeOfWalk, size);
        Span<int> places = _placeOfWalk.AsSpan(0, size);
        places.Fill(-1);
        int kept = 0;
        foreach (int cell in cells)
        {
            int at = (int)StepHash.Mix((uint)table.WalkOf(cell)) & (size - 1);
            while (places[at] >= 0 && table.WalkOf(cells[places[at]]) != table.WalkOf(cell))
            {
                at = (at + 1) & (size - 1);
            }

            if (places[at] < 0)
            {
                cells[places[at] = kept++] = cell;
            }
            else
            {
                cells[places[at]] = Math.Min(cells[places[at]], cell);
            }
        }

        return cells[..kept];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Load(ReadOnlySpan<int> cells)
    {
        // The scan prefetched each row as it found it, but in a long run of suspects those have left the cache again.
        foreach (int cell in _many ? cells : [])
        {
            table.Prefetch(table.WalkOf(cell));
        }

        cells.CopyTo(_kernel.Cells);
        for (int lane = 0; lane < cells.Length; lane++)
        {
            // Position 0 reads step 0 too, and then takes the owner, so that nothing branches on the position.
            int cell = cells[lane];
            int started = -table.PositionOf(cell) >> 31;
            int owner = _owners[(byte)lane] = table.OwnerOf(table.WalkOf(cell));
            _kernel.Users[(byte)lane] = (table.StepFrom(cell + started).User & started) | (owner & ~started);
        }
    }

    /// <summary>Takes the steps from each cell on out of the index, and clears them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Unlist(ReadOnlySpan<int> block)
    {
        (Edit[] visits, Edit[] passes, int visitCount, int passCount) = (_visits, _passes, 0, 0);
        foreach (int cell in block)
        {
            foreach (ref Step step in table.Row(table.WalkOf(cell))[table.PositionOf(cell)..])
            {
                (visits[visitCount], passes[passCount]) = (
                    new Edit(step.User, step.VisitSlot),
                    new Edit(Cell.Unflagged(step.Item), step.PassSlot)
                );
                visitCount += step.User != 0 ? 1 : 0;
                passCount += step.Item != 0 ? 1 : 0;
                step = default;
            }
        }

        Prefetch(visitCount, passCount, removing: true);
        (long[] visitWorth, CellLists lists) = (index.VisitWorth, index.Visits);
        foreach (Edit visit in visits.AsSpan(0, visitCount))
        {
            visitWorth[visit.List] -= WorthOf(lists.Remove(visit.List, visit.Value, _sparseVisits));
        }

        foreach (Edit pass in passes.AsSpan(0, passCount))
        {
            index.Passes.Remove(pass.List, pass.Value, _sparsePasses);
        }
    }

    /// <summary>Walks on from the loaded lanes, and lists the new steps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rewalk(int lanes)
    {
        (Edit[] visits, Edit[] passes, int visitCount, int passCount) = (_visits, _passes, 0, 0);
        (StepKernel kernel, WalkTable walks) = (_kernel, table);
        while (lanes > 0)
        {
            _kernel.Advance(lanes);
            int going = 0;
            for (int lane = 0; lane < lanes; lane++)
            {
                (int cell, int user, int item, int owner) = (
                    kernel.Cells[(byte)lane],
                    kernel.NextUsers[(byte)lane],
                    kernel.Items[(byte)lane],
                    _owners[(byte)lane]
                );
                Span<Step> row = walks.Row(walks.WalkOf(cell));
                int position = walks.PositionOf(cell);

                // The steps from this one on are clear, so the whole row can be searched, in a loop of fixed length.
                bool repeat = user == owner;
                foreach (ref Step earlier in row)
                {
                    repeat |= earlier.User == user;
                }

                row[position] = new Step { User = user, Item = item };
                (visits[visitCount], passes[passCount]) = (
                    new Edit(user, (cell + 1) | ((repeat ? 1 : 0) << 31)),
                    new Edit(Cell.Unflagged(item), cell | (item & Cell.Flag))
                );
                visitCount += user != 0 ? 1 : 0;
                passCount += item != 0 ? 1 : 0;
                kernel.Cells[(byte)going] = cell + 1;
                kernel.Users[(byte)going] = user;
                _owners[(byte)going] = owner;
                going += user != 0 & position + 1 < row.Length ? 1 : 0;
            }

            lanes = going;
        }

        Prefetch(visitCount, passCount, removing: false);
        (long[] visitWorth, CellLists lists) = (index.VisitWorth, index.Visits);
        foreach (Edit visit in visits.AsSpan(0, visitCount))
        {
            table.StepFrom(visit.Value - 1).VisitSlot = lists.Add(visit.List, visit.Value);
            visitWorth[visit.List] += WorthOf(visit.Value);
        }

        foreach (Edit pass in passes.AsSpan(0, passCount))
        {
            table.StepFrom(pass.Value).PassSlot = index.Passes.Add(pass.List, pass.Value);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Prefetch(int visitCount, int passCount, bool removing)
    {
        foreach (Edit visit in _visits.AsSpan(0, visitCount))
        {
            index.Visits.PrefetchList(visit.List);
            CpuCache.Prefetch(index.VisitWorth, visit.List);
        }

        foreach (Edit pass in _passes.AsSpan(0, passCount))
        {
            index.Passes.PrefetchList(pass.List);
        }

        PrefetchSlots(index.Visits, _visits.AsSpan(0, visitCount), removing);
        PrefetchSlots(index.Passes, _passes.AsSpan(0, passCount), removing);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long WorthOf(int visit) => index.Worth[(byte)(table.PositionOf(visit) | (visit >> 31))];

    /// <summary><see cref="Value"/> is the slot to remove, or the entry to add.</summary>
    private readonly record struct Edit(int List, int Value);
}
