using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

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
        Marks[] marks = _marks;
        int positionBits = _positionBits;
        foreach (int cell in cells)
        {
            int walk = WalkOf(cell, positionBits);
            ref Marks word = ref marks[walk >> 6];
            word.MetTwice |= word.Met & (1UL << walk);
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
            marks[word].MetTwice |= others[word].MetTwice | (marks[word].Met & others[word].Met);
            marks[word].Met |= others[word].Met;
        }
    }

    /// <summary>Gives each walk that several stand on a row, and returns how many there are. From now on, threads may read the marks at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int NumberRows()
    {
        Arrays.EnsureTable(ref _firstRows, _words);
        Marks[] marks = _marks;
        int[] firstRows = _firstRows;
        int rows = 0;
        marks[0].MetTwice &= ~1UL;
        for (int word = 0; word < _words; word++)
        {
            firstRows[word] = rows;
            rows += BitOperations.PopCount(marks[word].MetTwice);
        }

        return rows;
    }

    /// <summary>Appends the cells of walks that several stand on to the entries, and returns the worth of the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Split(ReadOnlySpan<int> cells, long[] worth, ClientRows into, ref int end)
    {
        into.Reserve((long)end + cells.Length);
        Marks[] marks = _marks;
        int[] entries = into.Entries;
        int positionBits = _positionBits;
        int positionMask = (1 << positionBits) - 1;
        int next = end;
        long exclusive = 0;
        foreach (int cell in cells)
        {
            int walk = WalkOf(cell, positionBits);
            int twice = (int)(marks[walk >> 6].MetTwice >> walk) & 1;
            entries[next] = cell;
            next += twice;
            exclusive += worth[WalkIndex.WorthPlaceOf(cell, positionMask)] & (twice - 1);
        }

        end = next;
        return exclusive;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WalksToRows(Span<int> entries, int firstRow)
    {
        Marks[] marks = _marks;
        int[] firstRows = _firstRows;
        int positionBits = _positionBits;
        foreach (ref int entry in entries)
        {
            int walk = entry >> positionBits;
            int row = firstRows[walk >> 6] + BitOperations.PopCount(marks[walk >> 6].MetTwice & ((1UL << walk) - 1));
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
        public ulong MetTwice;
    }
}
