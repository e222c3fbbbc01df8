using System.Numerics;
using ImRw.Core.Storage;
using ImRw.Core.Threading;

namespace ImRw.Core.Walks;

/// <summary>
/// Makes <see cref="ClientRows"/> from a store. Campaigns tend to ask about the same users. So once it has been asked several times about
/// the same walks, it splits them for all those users together, and answers from that pool: a walk that meets several of them is one
/// of the pool's rows, which are far fewer.
/// </summary>
internal sealed class WalkSplitter
{
    private const int AsksBeforePool = 4;
    private const int MostPooled = 2048;

    private readonly ClientRows _pool = new();
    private readonly HashSet<int> _asked = [];
    private Dictionary<int, int> _pooled = [];
    private (WeakReference<WalkStore> Store, long Revision) _askedOf = (new(null!), 0);
    private int _misses;

    private Part[] _parts = [new()];

    /// <param name="store">The walks.</param>
    /// <param name="users">Distinct.</param>
    /// <param name="into">Gets the result.</param>
    /// <param name="threads">How many may work on it.</param>
    public void Split(WalkStore store, int[] users, ClientRows into, int threads)
    {
        if (!IsPooled(store, users, threads))
        {
            FromStore(store, users, into, threads, firstRow: 0);
            return;
        }

        // Its rows are taken as walks from 1, since walk 0 is nobody's.
        WalkMarks marks = _parts[0].Marks;
        marks.Clear(_pool.Rows + 1, store.Table.PositionBits);
        Array.ForEach(users, user => marks.Mark(_pool.EntriesOf(_pooled[user])));
        into.Reset(users.Length);
        into.Rows = marks.NumberRows();
        for (int index = 0, end = 0; index < users.Length; into.Starts[++index] = end)
        {
            int place = _pooled[users[index]];
            into.Exclusive[index] = _pool.Exclusive[place] + marks.Split(_pool.EntriesOf(place), store.Index.Worth, into, ref end);
        }

        marks.WalksToRows(into.Entries.AsSpan(0, into.Starts[^1]), firstRow: 0);
    }

    /// <summary>Runs of users with about as many visits each.</summary>
    private static Range[] Deal(WalkStore store, int[] users, int parts)
    {
        long total = users.Sum(user => (long)store.Index.Visits.Count(user));
        var runs = new Range[parts];
        for ((int part, int end, long taken) = (0, 0, 0); part < parts; part++)
        {
            int first = end;
            while (end < users.Length && (part == parts - 1 || taken < total * (part + 1) / parts))
            {
                taken += store.Index.Visits.Count(users[end++]);
            }

            runs[part] = first..end;
        }

        return runs;
    }

    /// <summary>The pool is made anew ever more rarely, so that it costs little where it does not help.</summary>
    private bool IsPooled(WalkStore store, int[] users, int threads)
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
        FromStore(store, [.. _asked], _pool, threads, firstRow: 1);
        return true;
    }

    private void FromStore(WalkStore store, int[] users, ClientRows into, int threads, int firstRow)
    {
        Arrays.EnsureParts(ref _parts, threads, () => new Part());
        Range[] runs = Deal(store, users, threads);
        SpinningPool.Run(threads, part => _parts[part].Mark(store, users.AsSpan(runs[part])));
        WalkMarks all = _parts[0].Marks;
        Array.ForEach(_parts[1..threads], part => all.Merge(part.Marks));
        int rows = all.NumberRows();
        SpinningPool.Run(
            threads,
            part => _parts[part].Split(store, users.AsSpan(runs[part]), all, part == 0 ? into : _parts[part].Walks, firstRow)
        );
        Array.ForEach(_parts[1..threads], part => into.Append(part.Walks));
        into.Rows = rows;
    }

    private sealed class Part
    {
        private int[] _ownCells = [];

        public WalkMarks Marks { get; } = new();

        public ClientRows Walks { get; } = new();

        public void Mark(WalkStore store, ReadOnlySpan<int> users)
        {
            Marks.Clear(store.Table.Walks, store.Table.PositionBits);
            foreach (int user in users)
            {
                Marks.Mark(OwnCells(store.Table, user));
                Marks.Mark(store.Index.Visits[user]);
            }
        }

        public void Split(WalkStore store, ReadOnlySpan<int> users, WalkMarks all, ClientRows into, int firstRow)
        {
            into.Reset(users.Length);
            for (int index = 0, end = 0; index < users.Length; into.Starts[++index] = end)
            {
                into.Exclusive[index] =
                    all.Split(OwnCells(store.Table, users[index]), store.Index.Worth, into, ref end)
                    + all.Split(store.Index.Visits[users[index]], store.Index.Worth, into, ref end);
            }

            all.WalksToRows(into.Entries.AsSpan(0, into.Starts[^1]), firstRow);
        }

        private Span<int> OwnCells(WalkTable table, int user) => table.IgnoreSelf ? [] : table.StartCellsOf(user, ref _ownCells);
    }
}
