using System.Runtime.CompilerServices;
using ImRw.Core.Storage;
using ImRw.Core.Threading;

namespace ImRw.Core.Walks;

/// <summary>
/// The users of a store whom selections have lately asked about, with their <see cref="MetSets"/> and <see cref="Panel"/>. It lasts from round
/// to round, serves all campaigns, and takes in only the walks that repair draws again. Who is on it depends on the past, but no answer
/// does. Threads may ask at once, between repairs.
/// </summary>
internal sealed class Watchlist
{
    /// <summary>A user is idle once so many rounds have not asked about them.</summary>
    private const int RoundsUntilIdle = 8;
    private const int EntriesAlwaysKept = 4096;
    private const int WalksPerStage = 4096;
    private const int WalksAtOnce = 32;

    private readonly WalkTable _table;
    private readonly WalkIndex _index;
    private readonly int _threads;
    private readonly Lock _gate = new();
    private readonly List<long> _askedInRound = [];
    private readonly MetSets _sets;
    private readonly Panel _panel;
    private MeetingChanges[] _parts = [new()];

    // By owner number, the user whose walks the sets take them to be.
    private int[] _starts = [];

    // A bit for each walk, clear between calls.
    private ulong[] _seen = [];
    private int[] _ownCells = [];
    private int _readers;
    private long _round;
    private bool _asked;

    public Watchlist(WalkTable table, WalkIndex index, int threads)
    {
        _table = table;
        _index = index;
        _threads = threads;
        Users = new WatchedUsers(table);
        _sets = new MetSets(table, index.Worth);
        _panel = new Panel(table, index);
        if (table.OwnerNumbers is { } owners)
        {
            _starts = [.. Enumerable.Range(0, owners.Limit).Select(owners.UserAt)];
        }
    }

    public WatchedUsers Users { get; }

    public long Bytes => _sets.Bytes + Users.Bytes + Arrays.Bytes(_starts) + Arrays.Bytes(_seen);

    /// <summary>Call before a repair, for the walks that have changed hands since the last.</summary>
    public void FollowOwners()
    {
        MeetingChanges changes = _parts[0];
        foreach (int owner in _table.OwnerNumbers is { } owners ? owners.Changed : [])
        {
            Arrays.EnsureTable(ref _starts, owner + 1);
            int before = _starts[owner];
            int after = _starts[owner] = _table.UserOfOwner(owner);
            for (int walk = owner * _table.WalksPerUser; before != after && walk < (owner + 1) * _table.WalksPerUser; walk++)
            {
                // The steps are still the last owner's. They count as they are until repair draws them again.
                ReadOnlySpan<int> cell = [_table.CellOf(new WalkId(walk), 0)];
                Users.Read(cell, changes.Before, before);
                Users.Read(cell, changes.After, after);
            }

            Follow(changes);
        }
    }

    /// <summary>Does what threads can do at once of <see cref="Follow"/>.</summary>
    public void Prepare(MeetingChanges changes)
    {
        _sets.Find(changes.Before.All);
        _sets.Find(changes.After.All);
    }

    /// <summary>Takes in the changes of some walks, and empties them.</summary>
    public void Follow(MeetingChanges changes)
    {
        _panel.Follow(changes.Before.All, added: false);
        _panel.Follow(changes.After.All, added: true);
        Recount(changes);
    }

    /// <summary>Call after a repair. Returns false once over half of what it holds is of no more use, so that a new one would be quicker.</summary>
    public bool EndRound()
    {
        long idleEntries = 0;
        long otherEntries = 0;
        for (int place = 0; _asked && place < Users.Count; place++)
        {
            (_askedInRound[place] < _round - RoundsUntilIdle ? ref idleEntries : ref otherEntries) += _sets.SetsOf(place).Length;
        }

        _round += _asked ? 1 : 0;
        _asked = false;
        return idleEntries <= otherEntries + EntriesAlwaysKept && _sets.Empty <= (_sets.Worths.Length / 2) + EntriesAlwaysKept;
    }

    /// <param name="users">Distinct.</param>
    /// <param name="merger">Scratch space.</param>
    /// <param name="into">Gets the result.</param>
    public void Split(int[] users, RowMerger merger, ClientRows into)
    {
        int[] places;
        lock (_gate)
        {
            places = Watch(users);
            Interlocked.Increment(ref _readers);
        }

        try
        {
            merger.Merge(users.Length, index => _sets.SetsOf(places[index]), _sets.Worths, into);
        }
        finally
        {
            Interlocked.Decrement(ref _readers);
        }
    }

    /// <summary>With this fraction of the walks in the panel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SeedScore Score(int[] seeds, double panelFraction)
    {
        lock (_gate)
        {
            int[] places = Watch(seeds);
            ReadOnlySpan<long> worths = _sets.Worths;
            ReadOnlySpan<long> squaresOfSets = _sets.Squares;
            sbyte[] covered = new sbyte[worths.Length];
            long[] gains = new long[seeds.Length];
            long squares = 0;
            long ownWalks = 0;
            for (int rank = 0; rank < seeds.Length; rank++)
            {
                long gain = 0;
                foreach (int set in _sets.SetsOf(places[rank]))
                {
                    gain += worths[set] & ~(long)covered[set];
                    squares += squaresOfSets[set] & ~(long)covered[set];
                    covered[set] = -1;
                }

                gains[rank] = gain;
                ownWalks += _table.IgnoreSelf || _table.WalksPerUser == 1 ? 0 : _table.CountWalksOf(seeds[rank]);
            }

            return new SeedScore(
                gains,
                squares,
                squares - (ownWalks * Coarse.Square(WalkIndex.Unit)),
                _panel.Measure(seeds, places, panelFraction)
            );
        }
    }

    private void Recount(MeetingChanges changes)
    {
        _sets.Count(changes.Before.All, -1);
        _sets.Count(changes.After.All, 1);
        changes.Before.Count = changes.After.Count = 0;
    }

    /// <summary>Returns the users' places.</summary>
    private int[] Watch(int[] users)
    {
        int[] places = Array.ConvertAll(users, Users.PlaceOf);
        if (places.AsSpan().Contains(-1))
        {
            for (var spinner = new SpinWait(); Volatile.Read(ref _readers) > 0;)
            {
                spinner.SpinOnce(sleep1Threshold: -1);
            }

            Admit([.. users.Where((_, index) => places[index] < 0)]);
            places = Array.ConvertAll(users, Users.PlaceOf);
        }

        foreach (int place in places)
        {
            _askedInRound[place] = _round;
        }

        _asked = true;
        return places;
    }

    /// <summary>Counts each walk that meets a newcomer out as it was, and in with them.</summary>
    private void Admit(int[] newcomers)
    {
        int known = Users.Count;
        foreach (int user in newcomers)
        {
            Users.Add(user);
            _panel.AddPlace();
            _askedInRound.Add(_round);
        }

        _sets.EnsurePlaces(Users.Count);
        int[] walks = WalksThatMeet(newcomers);
        int parts = SpinningPool.IsBusy ? 1 : Math.Clamp(walks.Length / WalksPerStage, 1, _threads);
        Arrays.EnsureParts(ref _parts, parts, () => new MeetingChanges());
        for (int done = 0; done < walks.Length; done += parts * WalksPerStage)
        {
            int PartStart(int part) => Math.Min(walks.Length, done + (part * WalksPerStage));
            SpinningPool.Run(parts, part => Read(walks.AsSpan(PartStart(part)..PartStart(part + 1)), known, _parts[part]));
            Array.ForEach(_parts, Recount);
        }
    }

    /// <summary>A cell of each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] WalksThatMeet(int[] users)
    {
        Arrays.EnsureTable(ref _seen, (_table.Walks >> 6) + 1);
        ulong[] seen = _seen;
        int positionBits = _table.PositionBits;

        int count = 0;
        for (int list = 0; list < 2 * users.Length; list++)
        {
            foreach (int cell in CellsOf(list))
            {
                // A repeated visit or a hole counts for walk 0, which is nobody's, so that nothing branches on it.
                int walk = (cell & ~(cell >> 31)) >> positionBits;
                count += (int)(~seen[walk >> 6] >> walk) & 1;
                seen[walk >> 6] |= 1UL << walk;
            }
        }

        int[] walks = GC.AllocateUninitializedArray<int>(count);
        count = 0;
        if (walks.Length > seen.Length / 8)
        {
            for (int word = 0; word < seen.Length; word++)
            {
                TakeWord(word);
            }
        }

        for (int list = 0; count < walks.Length; list++)
        {
            foreach (int cell in CellsOf(list))
            {
                TakeWord((cell & ~(cell >> 31)) >> positionBits >> 6);
            }
        }

        return walks;

        Span<int> CellsOf(int list) =>
            list % 2 == 0 ? _index.Visits[users[list / 2]]
            : _table.IgnoreSelf ? []
            : _table.StartCellsOf(users[list / 2], ref _ownCells);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void TakeWord(int word)
        {
            for (ulong bits = seen[word]; bits != 0; bits &= bits - 1)
            {
                walks[count++] = ((word << 6) + (int)ulong.TrailingZeroCount(bits)) << positionBits;
            }

            seen[word] = 0;
        }
    }

    /// <summary>Before, only those with the first so many places were watched.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Read(ReadOnlySpan<int> cells, int known, MeetingChanges into)
    {
        for (int first = 0; first < cells.Length; first += WalksAtOnce)
        {
            int end = Math.Min(first + WalksAtOnce, cells.Length);
            foreach (int cell in cells[end..Math.Min(end + WalksAtOnce, cells.Length)])
            {
                _table.Prefetch(_table.WalkOf(cell));
            }

            Users.Read(cells[first..end], into.After);
        }

        Span<Meeting> before = into.Before.Room(known > 0 ? into.After.Count : 0);
        int count = 0;
        foreach (ref readonly Meeting meeting in into.After.All[..before.Length])
        {
            before[count] = meeting;
            count += meeting.Place < known ? 1 : 0;
        }

        into.Before.Count = count;
        Prepare(into);
    }
}
