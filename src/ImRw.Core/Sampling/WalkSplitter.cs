using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Storage;
using ImRw.Core.Walks;

namespace ImRw.Core.Sampling;

/// <summary>
/// Makes <see cref="SharedWalks"/> from a store, with 5 bytes of scratch space for every 16 walks. Campaigns tend to ask about the same
/// users. So once it has been asked several times about the same walks, it splits them for all those users together, and answers from
/// that pool: a walk that is shared among some of them is one of the pool's rows, which are far fewer.
/// </summary>
internal sealed class WalkSplitter
{
    private const int AsksBeforePool = 4;
    private const int MostPooled = 2048;

    private readonly SharedWalks _pool = new();
    private readonly HashSet<int> _asked = [];
    private Dictionary<int, int> _pooled = [];
    private (WeakReference<WalkStore> Store, long Revision) _askedOf = (new(null!), 0);
    private int _misses;

    private Marks[] _marks = [];
    private int[] _firstRows = [];
    private int[] _ownCells = [];
    private long[] _worth = [];
    private int _positionBits;

    public void Split(WalkStore store, int[] users, SharedWalks into)
    {
        _worth = store.Index.Worth;
        _positionBits = store.Table.PositionBits;
        if (!IsPooled(store, users))
        {
            FromStore(store, users, into);
            return;
        }

        // Its rows are taken as walks from 1, since walk 0 is nobody's.
        int words = Start(_pool.Rows + 1, users, into);
        Array.ForEach(users, user => Mark(_pool.EntriesOf(_pooled[user])));
        into.Rows = NumberRows(words);
        for (int index = 0, end = 0; index < users.Length; into.Starts[++index] = end)
        {
            int place = _pooled[users[index]];
            into.Unshared[index] = _pool.Unshared[place] + Split(_pool.EntriesOf(place), into, ref end);
        }

        WalksToRows(into, firstRow: 0);
    }

    /// <summary>A repeated visit or a hole counts for walk 0, which is nobody's, so that nothing branches on it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int WalkOf(int cell, int positionBits) => (cell & ~(cell >> 31)) >> positionBits;

    /// <summary>The pool is made anew ever more rarely, so that it costs little where it does not help.</summary>
    private bool IsPooled(WalkStore store, int[] users)
    {
        if (!_askedOf.Store.TryGetTarget(out WalkStore? before) || before != store || _askedOf.Revision != store.Revision)
        {
            _askedOf.Store.SetTarget(store);
            _askedOf.Revision = store.Revision;
            _asked.Clear();
            _pooled.Clear();
            _misses = 0;
        }

        if (_pooled.Count > 0 && users.All(_pooled.ContainsKey))
        {
            return true;
        }

        _asked.UnionWith(_asked.Count <= MostPooled ? users : []);
        if (++_misses < AsksBeforePool || !BitOperations.IsPow2(_misses) || _asked.Count > MostPooled)
        {
            return false;
        }

        _pooled = _asked.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        FromStore(store, [.. _asked], _pool, firstRow: 1);
        return true;
    }

    private void FromStore(WalkStore store, int[] users, SharedWalks into, int firstRow = 0)
    {
        int words = Start(store.Table.Walks, users, into);
        foreach (int user in users)
        {
            Mark(OwnCells(store.Table, user));
            Mark(store.Index.Visits[user]);
        }

        into.Rows = NumberRows(words);
        for (int index = 0, end = 0; index < users.Length; into.Starts[++index] = end)
        {
            into.Unshared[index] =
                Split(OwnCells(store.Table, users[index]), into, ref end) + Split(store.Index.Visits[users[index]], into, ref end);
        }

        WalksToRows(into, firstRow);
    }

    private int Start(int walks, int[] users, SharedWalks into)
    {
        int words = (walks >> 6) + 1;
        Arrays.EnsureTable(ref _marks, words);
        _marks.AsSpan(0, words).Clear();
        into.Reset(users.Length);
        return words;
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Mark(ReadOnlySpan<int> cells)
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int NumberRows(int words)
    {
        Arrays.EnsureTable(ref _firstRows, words);
        (Marks[] marks, int[] firstRows, int rows) = (_marks, _firstRows, 0);
        marks[0].Shared &= ~1UL;
        for (int word = 0; word < words; word++)
        {
            firstRows[word] = rows;
            rows += BitOperations.PopCount(marks[word].Shared);
        }

        return rows;
    }

    /// <summary>Appends the cells of shared walks to the entries, and returns the worth of the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Split(ReadOnlySpan<int> cells, SharedWalks into, ref int end)
    {
        into.Reserve((long)end + cells.Length);
        (Marks[] marks, int[] entries, long[] worth, int positionBits) = (_marks, into.Entries, _worth, _positionBits);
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
    private void WalksToRows(SharedWalks into, int firstRow)
    {
        (Marks[] marks, int[] firstRows, int positionBits) = (_marks, _firstRows, _positionBits);
        foreach (ref int entry in into.Entries.AsSpan(0, into.Starts[^1]))
        {
            int walk = entry >> positionBits;
            int row = firstRows[walk >> 6] + BitOperations.PopCount(marks[walk >> 6].Shared & ((1UL << walk) - 1));
            entry += (firstRow + row - walk) << positionBits;
        }
    }

    /// <summary>A bit for each of 64 walks: whether one of the users stands on it, and whether several do.</summary>
    private struct Marks
    {
        public ulong Met;
        public ulong Shared;
    }
}
