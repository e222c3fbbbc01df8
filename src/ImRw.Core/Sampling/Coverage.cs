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

    // For the standard error: the sum of each seat's walks' values, and of all their squares.
    private long[] _drawn = [];
    private long _squares;

    // For some visits at a time: each one's walk and its row of changes.
    private LaneValues _walks;
    private LaneValues _rows;

    public long Total { get; private set; }

    /// <inheritdoc cref="SeedScore.Squares"/>
    public long Squares => _squares;

    private int Seats => _table.PerUser.Into(_table.Walks);

    /// <summary>Empties S, and turns to these walks.</summary>
    public void Clear(WalkStore walks)
    {
        _table = walks.Table;
        _index = walks.Index;
        Total = 0;
        _squares = 0;
        Arrays.EnsureTable(ref _drawn, Seats);
        _drawn.AsSpan(0, Seats).Clear();
        Arrays.EnsureTable(ref _firstHit, _table.Walks);
        _firstHit.AsSpan(0, _table.Walks).Fill(_notHit);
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

    /// <summary>What one visit adds to its user's gain.</summary>
    public long GainOfVisit(int visit) => visit < 0 ? 0 : ChangeOf(_table.PositionOf(visit), _firstHit[_table.WalkOf(visit)]).Gain;

    /// <summary>Puts the user in S, and returns their gain.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Add(int user)
    {
        (long before, int seat) = (Total, _table.SeatOf(user));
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
        foreach (long sum in _drawn.AsSpan(0, _table.WalksPerUser > 1 ? Seats : 0))
        {
            squaredSums += Math.BigMul((ulong)sum, (ulong)sum);
        }

        return squaredSums;
    }

    /// <summary>A user stands at position 0 of each of their own walks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private HitChange ChangeOf(int position, byte hit) => _changes[(position << _table.PositionBits) + hit];

    private Span<byte> OwnWalks(int user) => _table.WalksOf(user) is var (first, count) ? _firstHit.AsSpan(first, count) : [];

    /// <summary>
    /// Takes the next visits into the lanes, and returns how many. The loops that follow miss the cache at each visit, and the
    /// shorter they are, the more of those misses overlap.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Unpack(ref ReadOnlySpan<int> visits)
    {
        int lanes = Math.Min(StepKernel.Lanes, visits.Length);
        (int positionBits, var positionMask) = (_table.PositionBits, new Vector<int>(_table.PositionMask));
        visits[..lanes].CopyTo(_walks.First(lanes));
        visits = visits[lanes..];
        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            // The flag of a repeated visit or a hole turns its position into one that changes nothing, and its walk into 0.
            Vector<int> cells = _walks.VectorAt(lane);
            _rows.VectorAt(lane) = ((cells | (cells >> 31)) & positionMask) << positionBits;
            _walks.VectorAt(lane) = Vector.AndNot(cells, cells >> 31) >> positionBits;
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
