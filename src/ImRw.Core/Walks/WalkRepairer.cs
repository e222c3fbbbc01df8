using System.Runtime.CompilerServices;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>Turns suspect steps into the walks to draw again, each from its earliest step that moved, and has them drawn.</summary>
internal sealed class WalkRepairer
{
    private readonly Hypergraph _graph;
    private readonly WalkTable _table;
    private readonly WalkIndex _index;
    private readonly StepKernel _kernel;
    private readonly Rewalker _rewalker;
    private int[] _sorted = [];

    // A bit for each walk, all clear between repairs.
    private ulong[] _seen = [];

    public WalkRepairer(Hypergraph graph, StepHash hash, WalkTable table, WalkIndex index)
    {
        (_graph, _table, _index, _kernel) = (graph, table, index, new StepKernel(graph, hash, table));
        _rewalker = new Rewalker(_kernel, table, index);
    }

    public long Bytes => Arrays.Bytes(_sorted) + Arrays.Bytes(_seen);

    /// <summary>Returns how many walks were drawn again. Overwrites <paramref name="suspects"/>.</summary>
    public int Repair(Span<int> suspects)
    {
        // The scan prefetched each row as it found it, but in a long run of suspects those have left the cache again.
        bool rowsCached = suspects.Length <= StepKernel.Lanes;
        ReadOnlySpan<int> moved = FirstOfEachWalk(ByPosition(KeepMoved(suspects, rowsCached)));
        for (int done = 0; done < moved.Length; done += StepKernel.Lanes)
        {
            ReadOnlySpan<int> block = moved.Slice(done, Math.Min(StepKernel.Lanes, moved.Length - done));
            PrefetchRows(rowsCached ? [] : block);
            _rewalker.Rewalk(block, anyItems: _graph.Items.Limit > 1);
        }

        _index.Visits.Compact();
        _index.Passes.Compact();
        return moved.Length;
    }

    /// <summary>Takes the step of each flagged suspect again, and drops it if it comes out as stored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<int> KeepMoved(Span<int> suspects, bool rowsCached)
    {
        (StepKernel kernel, WalkTable table, int kept) = (_kernel, _table, 0);
        for (int at = 0; at < suspects.Length;)
        {
            int lanes = 0;
            for (; at < suspects.Length && lanes < StepKernel.Lanes; at++)
            {
                int suspect = suspects[kept] = suspects[at];
                kernel.Cells[lanes] = Cell.Unflagged(suspect);
                (lanes, kept) = (lanes + (suspect >>> 31), kept + (~suspect >>> 31));
            }

            PrefetchRows(kernel.Cells.First(rowsCached ? 0 : lanes));
            for (int lane = 0; lane < lanes; lane++)
            {
                kernel.Users[lane] = table.UserAt(kernel.Cells[lane]);
            }

            kernel.Advance(lanes);
            for (int lane = 0; lane < lanes; lane++)
            {
                ref Step step = ref table.StepFrom(suspects[kept] = kernel.Cells[lane]);
                kept += ((step.User ^ kernel.NextUsers[lane]) | (step.Item ^ kernel.Items[lane])) != 0 ? 1 : 0;
            }
        }

        return suspects[..kept];
    }

    /// <summary>Drops the cells whose walk came up earlier.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<int> FirstOfEachWalk(Span<int> cells)
    {
        Arrays.EnsureTable(ref _seen, (_table.Walks >> 6) + 1);
        (ulong[] seen, int positionBits, int kept) = (_seen, _table.PositionBits, 0);
        foreach (int cell in cells)
        {
            int walk = (cells[kept] = cell) >> positionBits;
            kept += (int)(~seen[walk >> 6] >> walk) & 1;
            seen[walk >> 6] |= 1UL << walk;
        }

        foreach (int cell in cells[..kept])
        {
            seen[cell >> positionBits >> 6] = 0;
        }

        return cells[..kept];
    }

    /// <summary>A counting sort.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<int> ByPosition(ReadOnlySpan<int> cells)
    {
        Span<int> starts = stackalloc int[_table.WalkLength + 1];
        Arrays.EnsureTable(ref _sorted, cells.Length);
        Span<int> sorted = _sorted.AsSpan(0, cells.Length);
        int positionMask = _table.PositionMask;
        foreach (int cell in cells)
        {
            starts[(cell & positionMask) + 1]++;
        }

        for (int position = 1; position < starts.Length; position++)
        {
            starts[position] += starts[position - 1];
        }

        foreach (int cell in cells)
        {
            sorted[starts[cell & positionMask]++] = cell;
        }

        return sorted;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PrefetchRows(ReadOnlySpan<int> cells)
    {
        foreach (int cell in cells)
        {
            _table.Prefetch(_table.WalkOf(cell));
        }
    }
}
