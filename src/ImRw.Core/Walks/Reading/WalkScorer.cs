using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Model;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// The sample objective F(S) for a growing set S: for each walk, the first position at which it stands in S. That is one
/// byte a walk, small enough to stay in cache, and with the visit lists it gives any gain without reading a walk.
/// Amounts are in <see cref="WalkIndex.Unit"/>s, summed over walks.
/// </summary>
internal sealed class WalkScorer(WalkSettings settings)
{
    private readonly HitChange[] _changes = HitChange.Table(WalkIndex.WorthsOf(settings), settings.PositionBits);
    private WalkTable _table = null!;
    private WalkIndex _index = null!;
    private byte[] _firstHit = [];
    private int _firstOwner;
    private int _owners;

    // For the standard error: the sum of each owner's walks' values, and of all their squares.
    private long[] _drawn = [];
    private long _squares;

    // For some visits at a time: each one's walk and its row of changes.
    private LaneValues _walks;
    private LaneValues _rows;

    public long Total { get; private set; }

    /// <inheritdoc cref="SeedScore.Squares"/>
    public long Squares => _squares;

    /// <summary>Empties S, and turns to these walks, or to those of one part of their owners.</summary>
    public void Clear(WalkStore walks, int part = 0, int parts = 1)
    {
        _table = walks.Table;
        _index = walks.Index;
        long owners = _table.PerUser.Into(_table.Walks);
        _firstOwner = (int)(owners * part / parts);
        _owners = (int)(owners * (part + 1) / parts) - _firstOwner;
        Total = 0;
        _squares = 0;
        Arrays.EnsureTable(ref _drawn, _owners);
        _drawn.AsSpan(0, _owners).Clear();
        Arrays.EnsureTable(ref _firstHit, _owners * _table.WalksPerUser);
        _firstHit.AsSpan(0, _owners * _table.WalksPerUser).Fill((byte)_table.PositionMask);
    }

    /// <summary>Lets go of the walks, which may be dropped before the next <see cref="Clear"/>.</summary>
    public void Forget()
    {
        _table = null!;
        _index = null!;
    }

    /// <summary>What the user's own walks add to their gain.</summary>
    public long OwnGain(int user)
    {
        long gain = 0;
        foreach (int owner in _table.IgnoreSelf ? [] : _table.OwnersOf(in user))
        {
            foreach (byte hit in WalksOf(owner - _firstOwner))
            {
                gain += ChangeOf(0, hit).Gain;
            }
        }

        return gain;
    }

    /// <summary>What one visit adds to its user's gain. Not for a part.</summary>
    public long GainOfVisit(int visit) => visit < 0 ? 0 : ChangeOf(_table.PositionOf(visit), _firstHit[_table.WalkOf(visit)]).Gain;

    /// <summary>Puts the user in S, and returns their gain.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Add(int user)
    {
        long before = Total;
        foreach (int owner in _table.IgnoreSelf ? [] : _table.OwnersOf(in user))
        {
            foreach (ref byte hit in WalksOf(owner - _firstOwner))
            {
                HitChange change = ChangeOf(0, hit);
                Total += change.Gain;
                _squares += change.Square;
                _drawn[owner - _firstOwner] += change.Coarse;
                hit = 0;
            }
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
        foreach (long sum in _drawn.AsSpan(0, _table.WalksPerUser > 1 ? _owners : 0))
        {
            squaredSums += Math.BigMul((ulong)sum, (ulong)sum);
        }

        return squaredSums;
    }

    /// <summary>A user stands at position 0 of each of their own walks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private HitChange ChangeOf(int position, byte hit) => _changes[(position << _table.PositionBits) + hit];

    /// <summary>Of the owner at this place in the part, if it has one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> WalksOf(int place) =>
        (uint)place < (uint)_owners ? _firstHit.AsSpan(place * _table.WalksPerUser, _table.WalksPerUser) : [];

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
        uint firstCell = (uint)(_firstOwner * _table.WalksPerUser) << positionBits;
        uint cellCount = (uint)(_owners * _table.WalksPerUser) << positionBits;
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
        HitChange[] changes = _changes;
        byte[] firstHit = _firstHit;
        long[] drawn = _drawn;
        long total = Total;
        long squares = _squares;
        for (int lane = 0; lane < lanes; lane++)
        {
            ref byte hit = ref firstHit[_walks[lane]];
            ref HitChange change = ref changes[_rows[lane] + hit];
            total = total + change.Gain;
            squares = squares + change.Square;
            hit = change.First;
            drawn[perUser.Into(_walks[lane])] += change.Coarse;
        }

        Total = total;
        _squares = squares;
    }
}
