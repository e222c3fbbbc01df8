using System.Runtime.CompilerServices;
using ImRw.Core.Model;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// Each walk's floor: its first position at a user of a <see cref="BaseSet"/>. A seed gains from a walk only by a visit before that, and only
/// what the visit is worth above the floor. It is kept current by counting each walk out before it changes and in afterwards, at a byte a
/// walk
/// and 12 bytes a user.
/// </summary>
internal sealed class WalkFloors
{
    /// <summary>The floor of a walk that never meets the base set. It is worth 0.</summary>
    public const int None = byte.MaxValue;

    private readonly WalkTable _table;
    private readonly WalkIndex _index;
    private readonly BaseSet _base;

    // With their bits flipped, so that a new walk has none.
    private byte[] _floors = [];

    // By owner number, the user whose walks they are counted as.
    private int[] _starts = [];
    private long[] _visitWorth = [];
    private int[] _ownCells = [];
    private long _baseWorth;

    /// <summary>The walks must be up to date.</summary>
    public WalkFloors(WalkTable table, WalkIndex index, BaseSet baseSet, int userLimit)
    {
        _table = table;
        _index = index;
        _base = baseSet;
        MakeRoom(userLimit);
        index.VisitWorth.AsSpan(0, userLimit).CopyTo(_visitWorth);
        if (table.OwnerNumbers is { } owners)
        {
            _starts = [.. Enumerable.Range(0, owners.Limit).Select(owners.UserAt)];
        }

        FollowBase(baseSet.Users);
    }

    /// <summary>For each user, what their first visits are worth above the floors, less what the floors take from their own walks.</summary>
    public long[] VisitWorth => _visitWorth;

    /// <summary>What the base set itself draws from the walks.</summary>
    public long BaseWorth => _baseWorth;

    public long Bytes => Arrays.Bytes(_floors) + Arrays.Bytes(_starts) + Arrays.Bytes(_visitWorth);

    public int this[int walk]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _floors[walk] ^ None;
    }

    /// <summary>Writes the first visits among these that come before their walks' floors, and returns how many there are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int KeepAbove(ReadOnlySpan<int> visits, Span<(int Walk, int Position)> into)
    {
        byte[] floors = _floors;
        int positionBits = _table.PositionBits;
        int positionMask = _table.PositionMask;
        int count = 0;
        foreach (int visit in visits)
        {
            // A repeated visit or a hole counts for walk 0 at a position past every floor, so that nothing branches on it.
            int skipped = visit >> 31;
            int walk = (visit & ~skipped) >> positionBits;
            int position = (visit & positionMask) | (skipped & None);
            into[count].Walk = walk;
            into[count].Position = position;
            count += (position - (floors[walk] ^ None)) >>> 31;
        }

        return count;
    }

    /// <summary>Call before a repair, for new users and for the walks that have changed hands since the last.</summary>
    public void FollowOwners(int userLimit)
    {
        MakeRoom(userLimit);
        foreach (int owner in _table.OwnerNumbers is { } owners ? owners.Changed : [])
        {
            Arrays.EnsureTable(ref _starts, owner + 1);
            int[] cells =
            [
                .. Enumerable.Range(owner * _table.WalksPerUser, _table.WalksPerUser).Select(walk => _table.CellOf(new WalkId(walk), 0)),
            ];
            CountOut(cells);
            _starts[owner] = _table.UserOfOwner(owner);
            CountIn(cells);
        }
    }

    /// <summary>For the users who have joined or left the base set. The walks must be up to date.</summary>
    public void FollowBase(IEnumerable<int> users)
    {
        foreach (int user in users)
        {
            Recount(_index.Visits[user]);
            Recount(_table.IgnoreSelf ? [] : _table.StartCellsOf(user, ref _ownCells));
        }
    }

    /// <summary>Takes a cell of each walk. Threads may do so for different walks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CountOut(ReadOnlySpan<int> cells)
    {
        long worth = 0;
        foreach (int cell in cells)
        {
            worth += Count(_table.WalkOf(cell), -1);
        }

        Interlocked.Add(ref _baseWorth, -worth);
    }

    /// <inheritdoc cref="CountOut"/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CountIn(ReadOnlySpan<int> cells)
    {
        long worth = 0;
        foreach (int cell in cells)
        {
            WalkId walk = _table.WalkOf(cell);
            _floors[walk] = (byte)(FloorOf(walk) ^ None);
            worth += Count(walk, 1);
        }

        Interlocked.Add(ref _baseWorth, worth);
    }

    /// <summary>
    /// As <see cref="VisitWorth"/> with repeated visits too, for all positions and for those up to one. It reads every walk.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SumVisits(int lastPosition, Span<long> all, Span<long> early)
    {
        long[] worths = _index.Worth;
        _visitWorth.AsSpan(0, all.Length).CopyTo(all);
        for (int walk = 0; walk < _table.Walks; walk++)
        {
            ReadOnlySpan<Step> row = _table.Row(new WalkId(walk));
            for (int position = 1, floor = this[walk]; position < floor && position <= row.Length; position++)
            {
                if (row[position - 1].Visit < 0)
                {
                    all[row[position - 1].User] += worths[position] - worths[floor];
                }
            }
        }

        early.Clear();
        all[..(lastPosition == _table.WalkLength ? all.Length : 0)].CopyTo(early);
    }

    private void MakeRoom(int userLimit)
    {
        Arrays.EnsureTable(ref _floors, _table.Walks);
        Arrays.EnsureTable(ref _visitWorth, userLimit);
    }

    private void Recount(ReadOnlySpan<int> visits)
    {
        foreach (int visit in visits)
        {
            if (visit >= 0 && FloorOf(_table.WalkOf(visit)) != this[_table.WalkOf(visit)])
            {
                CountOut([visit]);
                CountIn([visit]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int StartOf(WalkId walk) => _table.OwnerNumbers is null ? _table.PerUser.Into(walk) : _starts[_table.PerUser.Into(walk)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FloorOf(WalkId walk)
    {
        if (!_table.IgnoreSelf && _base.Has(StartOf(walk)))
        {
            return 0;
        }

        ReadOnlySpan<Step> row = _table.Row(walk);
        for (int step = 0; step < row.Length; step++)
        {
            if (_base.Has(row[step].User))
            {
                return step + 1;
            }
        }

        return None;
    }

    /// <summary>Returns the worth of the walk's floor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long Count(WalkId walk, long sign)
    {
        long[] worths = _index.Worth;
        int floor = this[walk];
        ReadOnlySpan<Step> row = _table.Row(walk);
        for (int position = 1; position < floor && position <= row.Length; position++)
        {
            // A repeated visit is flagged, and so negative.
            if (row[position - 1].Visit > 0)
            {
                Interlocked.Add(ref _visitWorth[row[position - 1].Visit], sign * (worths[position] - worths[floor]));
            }
        }

        if (floor != None && !_table.IgnoreSelf)
        {
            Interlocked.Add(ref _visitWorth[StartOf(walk)], -sign * worths[floor]);
        }

        return worths[floor];
    }
}
