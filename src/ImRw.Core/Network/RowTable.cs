using ImRw.Core.Storage;

namespace ImRw.Core.Network;

/// <summary>What one row of a table says about the pair that it holds.</summary>
internal readonly record struct Holding(Pair Pair, Occurrence Occurrence);

/// <summary>
/// Which pair each row of a change stream holds, and each pair's rows from the newest to the oldest: 48 bytes a row, and two indexes.
/// Whoever removes a pair from the graph must <see cref="Forget"/> it here.
/// </summary>
internal sealed class RowTable
{
    private readonly ChainedIndex _byId;

    // Holds only each pair's newest row.
    private readonly ChainedIndex _byPair;
    private Row[] _rows = [];
    private int _limit = 1;
    private int _firstFree;

    public RowTable()
    {
        _byId = new ChainedIndex(row => HashOf(_rows[row].Id));
        _byPair = new ChainedIndex(row => HashOf(_rows[row].Holding.Pair));
    }

    public int Count { get; private set; }

    public long Bytes => Arrays.Bytes(_rows) + _byId.Bytes + _byPair.Bytes;

    /// <summary>Each pair's rows come oldest first, the order in which adding them is quickest.</summary>
    public IEnumerable<(UInt128 Id, Holding Holding)> All
    {
        get
        {
            for (int oldest = 1; oldest < _limit; oldest++)
            {
                for (int row = _rows[oldest].Id != 0 && _rows[oldest].Older == 0 ? oldest : 0; row != 0; row = _rows[row].Newer)
                {
                    yield return (_rows[row].Id, _rows[row].Holding);
                }
            }
        }
    }

    /// <summary>What the pair's rows say of it, from the newest on. Null if it has none.</summary>
    public Holdings? HoldingsOf(Pair pair) => NewestRowOf(pair) is not 0 and int row ? new Holdings(this, row) : null;

    /// <summary>Adds a row that is not in the table.</summary>
    public void Add(UInt128 id, Holding holding)
    {
        int newer = 0;
        int older = NewestRowOf(holding.Pair);
        while (older != 0 && holding.Occurrence.IsOlderThan(_rows[older].Holding.Occurrence))
        {
            newer = older;
            older = _rows[older].Older;
        }

        int row = TakeNumber();
        _rows[row] = new Row { Id = id, Holding = holding };
        _byId.Add(row);
        if (newer == 0 && older != 0)
        {
            _byPair.Remove(older);
        }

        Join(newer, row);
        Join(row, older);
        Count++;
    }

    /// <summary>Returns the pair that the row held, or null if there is no such row.</summary>
    public Pair? Remove(UInt128 id)
    {
        int row = _byId.First(HashOf(id));
        while (row != 0 && _rows[row].Id != id)
        {
            row = _byId.Next(row);
        }

        return row == 0 ? null : Drop(row);
    }

    /// <summary>Drops the pair's rows whose time is no later than this.</summary>
    public void Forget(Pair pair, long upToMs)
    {
        for (int row = NewestRowOf(pair); row != 0;)
        {
            int older = _rows[row].Older;
            if (_rows[row].Holding.Occurrence.TimeMs <= upToMs)
            {
                Drop(row);
            }

            row = older;
        }
    }

    // HashCode has a new key in each process.
    private static int HashOf(UInt128 id) => HashCode.Combine((uint)id, (uint)(id >> 32), (uint)(id >> 64), (uint)(id >> 96));

    private static int HashOf(Pair pair) => HashCode.Combine(pair.User.Number, pair.Other);

    private int NewestRowOf(Pair pair)
    {
        int row = _byPair.First(HashOf(pair));
        while (row != 0 && _rows[row].Holding.Pair != pair)
        {
            row = _byPair.Next(row);
        }

        return row;
    }

    private int TakeNumber()
    {
        if (_firstFree is not 0 and int free)
        {
            _firstFree = _rows[free].Older;
            return free;
        }

        Arrays.EnsureTable(ref _rows, _limit + 1);
        return _limit++;
    }

    /// <summary>Makes two rows neighbours. A row that thereby has none newer enters the index of pairs.</summary>
    private void Join(int newer, int older)
    {
        if (newer != 0)
        {
            _rows[newer].Older = older;
        }
        else if (older != 0)
        {
            _byPair.Add(older);
        }

        if (older != 0)
        {
            _rows[older].Newer = newer;
        }
    }

    private Pair Drop(int row)
    {
        Row dropped = _rows[row];
        _byId.Remove(row);
        if (dropped.Newer == 0)
        {
            _byPair.Remove(row);
        }

        Join(dropped.Newer, dropped.Older);
        _rows[row] = new Row { Older = _firstFree };
        _firstFree = row;
        Count--;
        return dropped.Holding.Pair;
    }

    /// <summary>A cursor over one pair's rows, valid until the table changes.</summary>
    public struct Holdings(RowTable table, int newest)
    {
        private int _next = newest;

        public Occurrence Current { get; private set; }

        public bool MoveNext()
        {
            if (_next == 0)
            {
                return false;
            }

            Current = table._rows[_next].Holding.Occurrence;
            _next = table._rows[_next].Older;
            return true;
        }
    }

    /// <summary>A free one has the id 0, and the next free number in <see cref="Older"/>.</summary>
    private struct Row
    {
        public UInt128 Id;
        public Holding Holding;
        public int Newer;
        public int Older;
    }
}
