using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>Packs and scores the first visits that some users have before the walks' floors. Scratch space, for one caller at a time.</summary>
internal sealed class FlooredVisits
{
    // The walks that the users meet get numbers of their own, so that what is known of each lies close together.
    private readonly KeyNumbers _numbers = new();
    private readonly KeyNumbers _owners = new();
    private MetWalk[] _walks = [];

    // Each is a walk's number here and a position, user after user.
    private (int Walk, int Position)[] _visits = [];
    private int[] _ends = [];
    private int[] _ownCells = [];
    private int[] _entries = [];
    private long[] _worths = [];

    /// <summary>
    /// A walk that meets several of the users is a client for each: the one from a user's position to the next's, or to the floor, is served by
    /// all who are met by then.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Split(WalkStore store, WalkFloors floors, int[] users, RowMerger merger, ClientRows into)
    {
        Gather(store, floors, users);
        long[] worth = store.Index.Worth;
        int rows = 0;
        foreach (ref MetWalk walk in _walks.AsSpan(0, _numbers.Count))
        {
            walk.FirstRow = rows;
            Arrays.EnsureLength(ref _worths, rows + store.Table.WalkLength + 1);
            for (ulong rest = BitOperations.IsPow2(walk.Positions) ? 0 : walk.Positions; rest != 0;)
            {
                int position = BitOperations.TrailingZeroCount(rest);
                rest &= rest - 1;
                _worths[rows++] = worth[position] - worth[rest == 0 ? walk.Floor : BitOperations.TrailingZeroCount(rest)];
            }
        }

        long[] exclusive = new long[users.Length];
        int[] starts = new int[users.Length + 1];
        for (int index = 0, at = 0, entries = 0; index < users.Length; starts[++index] = entries)
        {
            for (; at < _ends[index]; at++)
            {
                (int number, int position) = _visits[at];
                ref MetWalk walk = ref _walks[number];
                if (BitOperations.IsPow2(walk.Positions))
                {
                    exclusive[index] += worth[position] - worth[walk.Floor];
                    continue;
                }

                int end = walk.FirstRow + BitOperations.PopCount(walk.Positions);
                Arrays.EnsureLength(ref _entries, entries + end - walk.FirstRow);
                for (int row = end - BitOperations.PopCount(walk.Positions >> position); row < end; row++)
                {
                    _entries[entries++] = row;
                }
            }
        }

        merger.Merge(users.Length, index => _entries.AsSpan(starts[index]..starts[index + 1]), _worths.AsSpan(0, rows), into);
        Arrays.Add<long>(exclusive, into.Exclusive);
    }

    /// <summary>Each user's walks are a sample of their own, so their variances add.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SeedScore Score(WalkStore store, WalkFloors floors, int[] seeds)
    {
        Gather(store, floors, seeds);
        long[] worth = store.Index.Worth;
        Span<MetWalk> walks = _walks.AsSpan(0, _numbers.Count);
        _owners.Clear(walks.Length);
        var sums = new (long Sum, long Squares)[walks.Length];
        foreach (ref MetWalk walk in walks)
        {
            long gain = worth[BitOperations.TrailingZeroCount(walk.Positions)] - worth[walk.Floor];
            ref (long Sum, long Squares) ofOwner = ref sums[_owners.NumberOf(KeyNumbers.KeyOf(store.Table.PerUser.Into(walk.Id)))];
            ofOwner = (ofOwner.Sum + (gain >> Coarse.Bits), ofOwner.Squares + Coarse.Square(gain));
        }

        long squares = 0;
        long variance = 0;
        foreach ((long sum, long ownSquares) in sums.AsSpan(0, _owners.Count))
        {
            squares += ownSquares;
            variance += Spread.VarianceOf(store.Table.WalksPerUser, sum, ownSquares);
        }

        // Each seed raises the floors for those after it.
        long[] gains = new long[seeds.Length];
        for (int rank = 0, at = 0; rank < seeds.Length; rank++)
        {
            for (; at < _ends[rank]; at++)
            {
                ref int floor = ref walks[_visits[at].Walk].Floor;
                gains[rank] += Math.Max(0, worth[_visits[at].Position] - worth[floor]);
                floor = Math.Min(floor, _visits[at].Position);
            }
        }

        return new SeedScore(gains, squares, squares, new Spread(squares, variance)) { BaseWorth = floors.BaseWorth };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(WalkStore store, WalkFloors floors, int[] users)
    {
        WalkTable table = store.Table;
        _ends = new int[users.Length];
        int count = 0;
        for (int list = 0; list < 2 * users.Length; _ends[list++ / 2] = count)
        {
            ReadOnlySpan<int> cells =
                list % 2 == 0 ? store.Index.Visits[users[list / 2]]
                : table.IgnoreSelf ? []
                : table.StartCellsOf(users[list / 2], ref _ownCells);
            Arrays.EnsureLength(ref _visits, count + cells.Length);
            foreach (int cell in cells)
            {
                // A repeated visit or a hole counts for walk 0 at a position past every floor, so that nothing branches on it.
                int skipped = cell >> 31;
                int walk = (cell & ~skipped) >> table.PositionBits;
                int position = table.PositionOf(cell) | (skipped & WalkFloors.None);
                _visits[count] = (walk, position);
                count += position < floors[walk] ? 1 : 0;
            }
        }

        _numbers.Clear(count);
        Arrays.EnsureTable(ref _walks, count);
        _walks.AsSpan(0, count).Clear();
        foreach (ref (int Walk, int Position) visit in _visits.AsSpan(0, count))
        {
            int id = visit.Walk;
            visit.Walk = _numbers.NumberOf(KeyNumbers.KeyOf(id));
            ref MetWalk walk = ref _walks[visit.Walk];
            walk.Id = id;
            walk.Floor = floors[id];
            walk.Positions |= 1UL << visit.Position;
        }
    }

    private struct MetWalk
    {
        /// <summary>A bit for each at which it meets one of the users.</summary>
        public ulong Positions;
        public int Id;
        public int Floor;
        public int FirstRow;
    }
}
