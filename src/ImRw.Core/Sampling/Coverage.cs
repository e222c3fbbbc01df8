using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Storage;
using ImRw.Core.Walks;

namespace ImRw.Core.Sampling;

/// <summary>
/// The sample objective F(S) for a growing set S: for each walk, the first position at which it stands in S. That is one
/// byte a walk, small enough to stay in cache, and with the visit lists it gives any gain without reading a walk.
/// Amounts are in <see cref="WalkIndex.Unit"/>s, summed over walks.
/// </summary>
internal sealed class Coverage(WalkStore first)
{
    // These depend only on the settings, which all stores of a graph share.
    private readonly HitChange[] _changes = HitChange.Table(first.Index.Worth, first.Table.PositionBits);
    private readonly byte _notHit = (byte)first.Table.PositionMask;

    private WalkTable _table = first.Table;
    private WalkIndex _index = first.Index;
    private byte[] _firstHit = [];
    private int _firstSeat;
    private int _seats;

    // For the standard error: the sum of each seat's walks' values, and of all their squares.
    private long[] _drawn = [];
    private long _squares;

    // For some visits at a time: each one's walk and its row of changes.
    private LaneValues _walks;
    private LaneValues _rows;

    public long Total { get; private set; }

    /// <inheritdoc cref="SeedScore.Squares"/>
    public long Squares => _squares;

    /// <summary>Empties S, and turns to these walks, or to those of one part of their seats.</summary>
    public void Clear(WalkStore walks, int part = 0, int parts = 1)
    {
        _table = walks.Table;
        _index = walks.Index;
        long seats = _table.PerUser.Into(_table.Walks);
        _firstSeat = (int)(seats * part / parts);
        _seats = (int)(seats * (part + 1) / parts) - _firstSeat;
        Total = 0;
        _squares = 0;
        Arrays.EnsureTable(ref _drawn, _seats);
        _drawn.AsSpan(0, _seats).Clear();
        Arrays.EnsureTable(ref _firstHit, _seats * _table.WalksPerUser);
        _firstHit.AsSpan(0, _seats * _table.WalksPerUser).Fill(_notHit);
    }

    /// <summary>What the user's own walks add to their gain.</summary>
    public long OwnGain(int user)
    {
        long gain = 0;
        foreach (byte hit in OwnWalks(user))
        {
            gain += ChangeOf(0, hit).Gain;
        }

        return gain;
    }

    /// <summary>What one visit adds to its user's gain. Not for a part.</summary>
    public long GainOfVisit(int visit) => visit < 0 ? 0 : ChangeOf(_table.PositionOf(visit), _firstHit[_table.WalkOf(visit)]).Gain;

    /// <summary>Puts the user in S, and returns their gain.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Add(int user)
    {
        (long before, int seat) = (Total, _table.SeatOf(user) - _firstSeat);
        foreach (ref byte hit in OwnWalks(user))
        {
            HitChange change = ChangeOf(0, hit);
            (Total, _squares, _drawn[seat], hit) = (Total + change.Gain, _squares + change.Square, _drawn[seat] + change.Coarse, 0);
        }

        for (ReadOnlySpan<int> visits = _index.Visits[user]; !visits.IsEmpty;)
        {
            Hit(Unpack(ref visits));
        }

        return Total - before;
    }

    /// <inheritdoc cref="SeedScore.SquaredSums"/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public UInt128 SquaredSums()
    {
        UInt128 squaredSums = 0;
        foreach (long sum in _drawn.AsSpan(0, _table.WalksPerUser > 1 ? _seats : 0))
        {
            squaredSums += Math.BigMul((ulong)sum, (ulong)sum);
        }

        return squaredSums;
    }

    /// <summary>A user stands at position 0 of each of their own walks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private HitChange ChangeOf(int position, byte hit) => _changes[(position << _table.PositionBits) + hit];

    private Span<byte> OwnWalks(int user) =>
        _table.SeatOf(user) is > 0 and int seat && (uint)(seat - _firstSeat) < (uint)_seats
            ? _firstHit.AsSpan((seat - _firstSeat) * _table.WalksPerUser, _table.WalksPerUser)
            : [];

    /// <summary>
    /// Takes the next visits of this part into the lanes, and returns how many. The loop that follows misses the cache at each visit, and
    /// the shorter it is, the more of those misses overlap.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Unpack(ref ReadOnlySpan<int> visits)
    {
        ReadOnlySpan<int> next = visits[..Math.Min(StepKernel.Lanes, visits.Length)];
        visits = visits[next.Length..];
        int positionBits = _table.PositionBits;
        uint firstCell = (uint)(_firstSeat * _table.WalksPerUser) << positionBits;
        uint cellCount = (uint)(_seats * _table.WalksPerUser) << positionBits;
        int lanes = 0;
        foreach (int visit in next)
        {
            // The flag of a repeated visit or a hole puts it past any part.
            uint cell = (uint)visit - firstCell;
            _walks[lanes] = (int)cell;
            lanes += cell < cellCount ? 1 : 0;
        }

        var positionMask = new Vector<int>(_table.PositionMask);
        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            _rows.VectorAt(lane) = (_walks.VectorAt(lane) & positionMask) << positionBits;
            _walks.VectorAt(lane) >>= positionBits;
        }

        return lanes;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Hit(int lanes)
    {
        Divisor perUser = _table.PerUser;
        (HitChange[] changes, byte[] firstHit, long[] drawn, long total, long squares) = (_changes, _firstHit, _drawn, Total, _squares);
        for (int lane = 0; lane < lanes; lane++)
        {
            ref byte hit = ref firstHit[_walks[lane]];
            ref HitChange change = ref changes[_rows[lane] + hit];
            (total, squares, hit) = (total + change.Gain, squares + change.Square, change.First);
            drawn[perUser.Into(_walks[lane])] += change.Coarse;
        }

        (Total, _squares) = (total, squares);
    }
}
