using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Storage;
using ImRw.Core.Walks;

namespace ImRw.Core.Sampling;

/// <summary>Which walks some users stand on, and which several of them do: 5 bytes for every 16 walks.</summary>
internal sealed class WalkMarks
{
    private Marks[] _marks = [];
    private int[] _firstRows = [];
    private int _words;
    private int _positionBits;

    public void Clear(int walks, int positionBits)
    {
        _words = (walks >> 6) + 1;
        _positionBits = positionBits;
        Arrays.EnsureTable(ref _marks, _words);
        _marks.AsSpan(0, _words).Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Mark(ReadOnlySpan<int> cells)
    {
        (Marks[] marks, int positionBits) = (_marks, _positionBits);
        foreach (int cell in cells)
        {
            int walk = WalkOf(cell, positionBits);
            ref Marks word = ref marks[walk >> 6];
            word.Shared |= word.Met & (1UL << walk);
            word.Met |= 1UL << walk;
        }
    }

    /// <summary>Takes in the marks of other users.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Merge(WalkMarks other)
    {
        Span<Marks> marks = _marks.AsSpan(0, _words);
        ReadOnlySpan<Marks> others = other._marks.AsSpan(0, marks.Length);
        for (int word = 0; word < marks.Length; word++)
        {
            marks[word].Shared |= others[word].Shared | (marks[word].Met & others[word].Met);
            marks[word].Met |= others[word].Met;
        }
    }

    /// <summary>Gives each shared walk a row, and returns how many there are. From now on, threads may read the marks at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int NumberRows()
    {
        Arrays.EnsureTable(ref _firstRows, _words);
        (Marks[] marks, int[] firstRows, int rows) = (_marks, _firstRows, 0);
        marks[0].Shared &= ~1UL;
        for (int word = 0; word < _words; word++)
        {
            firstRows[word] = rows;
            rows += BitOperations.PopCount(marks[word].Shared);
        }

        return rows;
    }

    /// <summary>Appends the cells of shared walks to the entries, and returns the worth of the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Split(ReadOnlySpan<int> cells, long[] worth, SharedWalks into, ref int end)
    {
        into.Reserve((long)end + cells.Length);
        (Marks[] marks, int[] entries, int positionBits) = (_marks, into.Entries, _positionBits);
        (int positionMask, int next, long unshared) = ((1 << positionBits) - 1, end, 0);
        foreach (int cell in cells)
        {
            int walk = WalkOf(cell, positionBits);
            int shared = (int)(marks[walk >> 6].Shared >> walk) & 1;
            entries[next] = cell;
            next += shared;
            unshared += worth[WalkIndex.WorthPlaceOf(cell, positionMask)] & (shared - 1);
        }

        end = next;
        return unshared;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WalksToRows(Span<int> entries, int firstRow)
    {
        (Marks[] marks, int[] firstRows, int positionBits) = (_marks, _firstRows, _positionBits);
        foreach (ref int entry in entries)
        {
            int walk = entry >> positionBits;
            int row = firstRows[walk >> 6] + BitOperations.PopCount(marks[walk >> 6].Shared & ((1UL << walk) - 1));
            entry += (firstRow + row - walk) << positionBits;
        }
    }

    /// <summary>A repeated visit or a hole counts for walk 0, which is nobody's, so that nothing branches on it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int WalkOf(int cell, int positionBits) => (cell & ~(cell >> 31)) >> positionBits;

    /// <summary>A bit for each of 64 walks: whether one of the users stands on it, and whether several do.</summary>
    private struct Marks
    {
        public ulong Met;
        public ulong Shared;
    }
}
