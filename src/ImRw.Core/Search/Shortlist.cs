using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Storage;
using ImRw.Core.Walks;

namespace ImRw.Core.Search;

/// <summary>
/// The walks as a few candidates see them. Most walks meet at most one candidate, and add up to a constant for each. The rest become
/// rows, numbered from 0, and each candidate lists the rows and positions where they first stand. That is a small part of their
/// visits, packed closely enough to be scored many times over. Scratch space: 5 bytes for every 16 walks, and 4 for a shared visit.
/// The order of rows and entries depends on past repairs, so whatever is summed over them is summed in integers.
/// </summary>
internal sealed class Shortlist
{
    private Marks[] _marks = [];
    private int[] _firstRows = [];
    private int[] _entries = [];
    private int[] _starts = [];
    private int[] _ownCells = [];

    /// <summary>A candidate is an index here. The included come first, and the others in the order of their ids.</summary>
    public int[] Users { get; private set; } = [];

    public int Included { get; private set; }

    /// <summary>As shares of the money, and 0 for the included or without a budget.</summary>
    public double[] Costs { get; private set; } = [];

    /// <summary>What each candidate draws from the walks that meet no other.</summary>
    public long[] Unshared { get; private set; } = [];

    /// <summary>What each candidate would gain alone, with their bonus. No later gain exceeds it.</summary>
    public long[] Alone { get; private set; } = [];

    /// <summary>See <see cref="Correction"/>.</summary>
    public long[] Bonuses { get; private set; } = [];

    /// <inheritdoc cref="WalkIndex.Worth"/>
    public long[] Worth { get; private set; } = [];

    /// <summary>An entry is a row, and then a position in this many bits.</summary>
    public int PositionBits { get; private set; }

    public int Count => Users.Length;

    public int Rows { get; private set; }

    /// <summary>About how many operations it takes to score every candidate once.</summary>
    public long Size => _starts[Count] + (16L * Count);

    public ReadOnlySpan<int> EntriesOf(int candidate) => _entries.AsSpan(_starts[candidate].._starts[candidate + 1]);

    public int[] CandidatesOf(int[] users) => [.. Users.Index().IntersectBy(users, pair => pair.Item).Select(pair => pair.Index)];

    public void Load(WalkStore walks, int[] included, List<int> others, ReadOnlySpan<double> costs, Correction? correction)
    {
        others.Sort(walks.Graph.Users.Compare);
        Users = [.. included, .. others];
        Included = included.Length;
        Worth = walks.Index.Worth;
        PositionBits = walks.Table.PositionBits;
        Costs = new double[Count];
        Unshared = new long[Count];
        Alone = new long[Count];
        Bonuses = new long[Count];
        _starts = new int[Count + 1];
        int words = (walks.Table.Walks >> 6) + 1;
        Arrays.EnsureTable(ref _marks, words);
        _marks.AsSpan(0, words).Clear();
        foreach (int user in Users)
        {
            Mark(OwnCells(walks.Table, user));
            Mark(walks.Index.Visits[user]);
        }

        NumberRows(words);
        for (int candidate = 0, end = 0; candidate < Count; _starts[++candidate] = end)
        {
            int user = Users[candidate];
            Unshared[candidate] = Split(OwnCells(walks.Table, user), ref end) + Split(walks.Index.Visits[user], ref end);
            Bonuses[candidate] = correction?.BonusOf(user) ?? 0;
            Alone[candidate] = (walks.Table.WalksOf(user).Count * WalkIndex.Unit) + walks.Index.VisitWorth[user] + Bonuses[candidate];
            Costs[candidate] = candidate < Included || costs.IsEmpty ? 0 : costs[user];
        }

        WalksToRows();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<int> OwnCells(WalkTable table, int user)
    {
        (int first, int count) = table.WalksOf(user);
        Arrays.EnsureLength(ref _ownCells, count);
        Span<int> cells = _ownCells.AsSpan(0, count);
        for (int own = 0; own < cells.Length; own++)
        {
            cells[own] = table.CellOf(new WalkId(first + own), 0);
        }

        return cells;
    }

    /// <summary>A repeated visit or a hole counts for walk 0, which is nobody's, so that nothing branches on it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int WalkOf(int cell, int positionBits) => (cell & ~(cell >> 31)) >> positionBits;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Mark(ReadOnlySpan<int> cells)
    {
        (Marks[] marks, int positionBits) = (_marks, PositionBits);
        foreach (int cell in cells)
        {
            int walk = WalkOf(cell, positionBits);
            ref Marks word = ref marks[walk >> 6];
            word.Shared |= word.Met & (1UL << walk);
            word.Met |= 1UL << walk;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void NumberRows(int words)
    {
        Arrays.EnsureTable(ref _firstRows, words);
        (Marks[] marks, int[] firstRows, int rows) = (_marks, _firstRows, 0);
        marks[0].Shared &= ~1UL;
        for (int word = 0; word < words; word++)
        {
            firstRows[word] = rows;
            rows += BitOperations.PopCount(marks[word].Shared);
        }

        Rows = rows;
    }

    /// <summary>Appends the cells of shared walks to the entries, and returns the worth of the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Split(ReadOnlySpan<int> cells, ref int end)
    {
        Arrays.EnsureTable(ref _entries, end + cells.Length);
        (Marks[] marks, int[] entries, long[] worth, int positionBits) = (_marks, _entries, Worth, PositionBits);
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
    private void WalksToRows()
    {
        (Marks[] marks, int[] firstRows, int positionBits) = (_marks, _firstRows, PositionBits);
        foreach (ref int entry in _entries.AsSpan(0, _starts[Count]))
        {
            int walk = entry >> positionBits;
            int row = firstRows[walk >> 6] + BitOperations.PopCount(marks[walk >> 6].Shared & ((1UL << walk) - 1));
            entry += (row - walk) << positionBits;
        }
    }

    /// <summary>A bit for each of 64 walks: whether a candidate stands on it, and whether several do.</summary>
    private struct Marks
    {
        public ulong Met;
        public ulong Shared;
    }
}
