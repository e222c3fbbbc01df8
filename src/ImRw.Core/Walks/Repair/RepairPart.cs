using System.Runtime.CompilerServices;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>One thread's side of a repair: it finds its part of the steps that moved, and draws its part of their walks again.</summary>
internal sealed class RepairPart
{
    private readonly WalkTable _table;
    private readonly StepKernel _kernel;
    private readonly Rewalker _rewalker;
    private int[] _moved = [];
    private int _movedCount;
    private int[] _own = [];
    private int[] _sorted = [];

    public RepairPart(Hypergraph graph, StepHash hash, WalkTable table, WalkIndex index)
    {
        _table = table;
        _kernel = new StepKernel(graph, hash);
        _rewalker = new Rewalker(_kernel, table);
        Scanner = new SuspectScanner(graph, hash, table, index);
    }

    public SuspectScanner Scanner { get; }

    public ListEdits Visits => _rewalker.Visits;

    public ListEdits Passes => _rewalker.Passes;

    public MeetingChanges Meetings { get; } = new();

    /// <summary>How many walks it has claimed.</summary>
    public int Walks { get; private set; }

    public long Bytes => Scanner.Bytes + Arrays.Bytes(_moved) + Arrays.Bytes(_own) + Arrays.Bytes(_sorted) + Visits.Bytes + Passes.Bytes;

    public void FindMoved(int part, int parts)
    {
        Span<int> suspects = Scanner.Scan(part, parts);

        // The scan prefetched each row as it found it, but in a long run of suspects those have left the cache again.
        Span<int> moved = KeepMoved(suspects, rowsCached: suspects.Length <= StepKernel.Lanes);
        Arrays.EnsureTable(ref _moved, _movedCount = moved.Length);
        moved.CopyTo(_moved);
    }

    /// <summary>Takes, of what all the parts have found, the earliest step of each walk that is this part's.</summary>
    /// <param name="part">This one's place.</param>
    /// <param name="all">The parts.</param>
    /// <param name="seen">A bit for each walk, clear before and after. No two parts write to one cache line of it.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Claim(int part, ReadOnlySpan<RepairPart> all, ulong[] seen)
    {
        int count = 0;
        int lineBits = _table.PositionBits + 9;
        foreach (RepairPart other in all)
        {
            Arrays.EnsureTable(ref _own, count + other._movedCount);
            int[] own = _own;
            foreach (int cell in other._moved.AsSpan(0, other._movedCount))
            {
                own[count] = cell;
                count += ListEdits.PartOf(cell >> lineBits, all.Length) == part ? 1 : 0;
            }
        }

        Walks = FirstOfEachWalk(ByPosition(_own.AsSpan(0, count)), seen).Length;
    }

    /// <summary>Draws some of the claimed walks again, and gathers the edits of the index and the changes of their meetings.</summary>
    public void Rewalk(int first, int count, bool anyItems, Watchlist? watchlist, WalkFloors[] floors)
    {
        for (int end = Math.Min(Walks, first + count); first < end; first += StepKernel.Lanes)
        {
            ReadOnlySpan<int> block = _sorted.AsSpan(first, Math.Min(StepKernel.Lanes, end - first));
            PrefetchRows(block);
            watchlist?.Users.Read(block, Meetings.Before);
            foreach (WalkFloors kept in floors)
            {
                kept.CountOut(block);
            }

            _rewalker.Rewalk(block, anyItems);
            foreach (WalkFloors kept in floors)
            {
                kept.CountIn(block);
            }

            watchlist?.Users.Read(block, Meetings.After);
        }

        watchlist?.Prepare(Meetings);
    }

    /// <summary>Takes the step of each flagged suspect again, and drops it if it comes out as stored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<int> KeepMoved(Span<int> suspects, bool rowsCached)
    {
        StepKernel kernel = _kernel;
        WalkTable table = _table;
        int kept = 0;
        for (int at = 0; at < suspects.Length;)
        {
            int lanes = 0;
            for (; at < suspects.Length && lanes < StepKernel.Lanes; at++)
            {
                int suspect = suspects[kept] = suspects[at];
                kernel.Cells[lanes] = Cell.Unflagged(suspect);
                lanes = lanes + (suspect >>> 31);
                kept = kept + (~suspect >>> 31);
            }

            PrefetchRows(kernel.Cells.First(rowsCached ? 0 : lanes));
            for (int lane = 0; lane < lanes; lane++)
            {
                kernel.Users[lane] = table.UserAt(kernel.Cells[lane]);
            }

            table.Advance(kernel, lanes);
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
    private Span<int> FirstOfEachWalk(Span<int> cells, ulong[] seen)
    {
        int positionBits = _table.PositionBits;
        int kept = 0;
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
