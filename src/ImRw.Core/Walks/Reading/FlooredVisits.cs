using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// Packs and scores the first visits that some users have before the walks' floors. Scratch space, for one caller at a time.
/// </summary>
internal sealed class FlooredVisits
{
    // The walks that the users meet get numbers of their own, so that what is known of each lies close together.
    private MetWalk[] _walks = [];
    private int _walkCount;

    // The numbers of those that are met more than once.
    private readonly KeyNumbers _numbers = new();
    private readonly List<int> _shared = [];

    // A bit for each of the store's walks, and sums for each of its owners. Both are clear between calls.
    private (ulong Once, ulong Again)[] _met = [];
    private (long Sum, long Squares)[] _byOwner = [];

    // Each is a walk's number here and a position, user after user.
    private (int Walk, int Position)[] _visits = [];
    private int[] _ends = [];
    private int[] _ownCells = [];
    private int[] _entries = [];
    private long[] _worths = [];

    /// <summary>
    /// A walk that meets several of the users is a client for each: the one from a user's position to the next's, or to the floor, is
    /// served by
    /// all who are met by then.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Split(WalkStore store, RowMerger merger, ClientRows into)
    {
        int users = _ends.Length;
        long[] worth = store.Index.Worth;
        int rows = 0;
        foreach (ref MetWalk walk in _walks.AsSpan(0, _walkCount))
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

        long[] exclusive = new long[users];
        int[] starts = new int[users + 1];
        for (int index = 0, at = 0, entries = 0; index < users; starts[++index] = entries)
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

        merger.Merge(users, index => _entries.AsSpan(starts[index]..starts[index + 1]), _worths.AsSpan(0, rows), into);
        Arrays.Add<long>(exclusive, into.Exclusive);
    }

    /// <summary>
    /// Of the users at these places among those last gathered. Each user's walks are a sample of their own, so their variances add.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SeedScore Score(WalkStore store, int[] places)
    {
        long[] worth = store.Index.Worth;
        Span<MetWalk> walks = _walks.AsSpan(0, _walkCount);
        foreach (ref MetWalk walk in walks)
        {
            walk.FirstMet = walk.Floor;
        }

        long[] gains = new long[places.Length];
        foreach ((int rank, int place) in places.Index())
        {
            foreach ((int number, int position) in _visits.AsSpan((place == 0 ? 0 : _ends[place - 1]).._ends[place]))
            {
                ref int first = ref walks[number].FirstMet;
                gains[rank] += Math.Max(0, worth[position] - worth[first]);
                first = Math.Min(first, position);
            }
        }

        Divisor perOwner = store.Table.PerUser;
        Arrays.EnsureTable(ref _byOwner, store.OwnerLimit);
        (long Sum, long Squares)[] byOwner = _byOwner;
        int count = 0;
        Arrays.EnsureTable(ref _entries, walks.Length + 1);
        Span<int> owners = _entries;
        foreach (ref MetWalk walk in walks)
        {
            long gain = worth[walk.FirstMet] - worth[walk.Floor];
            if (gain >> Coarse.Bits > 0)
            {
                int owner = owners[count] = perOwner.Into(walk.Id);
                count += byOwner[owner].Sum == 0 ? 1 : 0;
                byOwner[owner].Sum += gain >> Coarse.Bits;
                byOwner[owner].Squares += Coarse.Square(gain);
            }
        }

        long squares = 0;
        long variance = 0;
        foreach (int owner in owners[..count])
        {
            squares += byOwner[owner].Squares;
            variance += Spread.VarianceOf(store.Table.WalksPerUser, byOwner[owner].Sum, byOwner[owner].Squares);
            byOwner[owner] = default;
        }

        return new SeedScore(gains, squares, squares, new Spread(squares, variance));
    }

    /// <summary>Reads the users' visits, for the calls that follow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gather(WalkStore store, WalkFloors floors, int[] users)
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
            count += floors.KeepAbove(cells, _visits.AsSpan(count));
        }

        Number(_visits.AsSpan(0, count), floors, table.Walks);
    }

    /// <summary>Most walks are met once. Two bits tell which, so that only the others need a look-up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Number(Span<(int Walk, int Position)> visits, WalkFloors floors, int allWalks)
    {
        Arrays.EnsureTable(ref _met, (allWalks >> 6) + 1);
        Arrays.EnsureTable(ref _walks, visits.Length);
        (ulong Once, ulong Again)[] met = _met;
        int repeats = 0;
        foreach ((int walk, _) in visits)
        {
            ref (ulong Once, ulong Again) bits = ref met[walk >> 6];
            repeats += (int)(bits.Once >> walk) & 1;
            bits.Again |= bits.Once & (1UL << walk);
            bits.Once |= 1UL << walk;
        }

        Span<MetWalk> walks = _walks.AsSpan(0, visits.Length);
        _numbers.Clear(repeats);
        _shared.Clear();
        int count = 0;
        foreach (ref (int Walk, int Position) visit in visits)
        {
            int id = visit.Walk;
            int number = count;
            if ((met[id >> 6].Again & (1UL << id)) != 0)
            {
                int shared = _numbers.NumberOf(KeyNumbers.KeyOf(id));
                if (shared == _shared.Count)
                {
                    _shared.Add(count);
                }

                number = _shared[shared];
            }

            if (number == count)
            {
                walks[count++] = new MetWalk { Id = id, Floor = floors[id] };
            }

            walks[number].Positions |= 1UL << visit.Position;
            visit.Walk = number;
        }

        _walkCount = count;
        foreach (ref readonly MetWalk walk in walks[..count])
        {
            met[walk.Id >> 6] = default;
        }
    }

    private struct MetWalk
    {
        /// <summary>A bit for each at which it meets one of the users.</summary>
        public ulong Positions;
        public int Id;
        public int Floor;
        public int FirstRow;

        /// <summary>Its first position at a seed so far, or else its floor.</summary>
        public int FirstMet;
    }
}
