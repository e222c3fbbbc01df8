using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Storage;
using ImRw.Core.Walks;

namespace ImRw.Core.Selection;

/// <summary>
/// The sample objective F(S) for a growing set S: for each walk, the first position at which it stands in S. That is one
/// byte a walk, small enough to stay in cache, and with the visit lists it gives any gain without reading a walk.
/// Amounts are in <see cref="WalkIndex.Unit"/>s, summed over walks.
/// </summary>
internal sealed class Coverage(WalkStore walks)
{
    private readonly WalkTable _table = walks.Table;
    private readonly WalkIndex _index = walks.Index;
    private readonly HitChange[] _changes = HitChange.Table(walks.Index.Worth, walks.Table.PositionBits);

    // A position that no walk reaches.
    private readonly byte _notHit = (byte)walks.Table.PositionMask;
    private byte[] _firstHit = [];
    private bool[] _inAudience = [];
    private long[] _audienceWorth = [];
    private bool _everyone;

    // For the standard error: the sum of each user's walks' values, and of all their squares.
    private long[] _drawn = [];
    private long _squares;

    // For some visits at a time: each one's walk and its row of changes.
    private LaneValues _walks;
    private LaneValues _rows;

    public long Total { get; private set; }

    /// <summary>Sets whose walks count. Call after each refresh of the walks, then <see cref="Clear"/>.</summary>
    public void SetAudience(string? segment)
    {
        _everyone = segment is null;
        if (segment is null)
        {
            return;
        }

        Arrays.EnsureTable(ref _inAudience, walks.Graph.Users.Limit);
        Arrays.EnsureTable(ref _audienceWorth, walks.Graph.Users.Limit);
        Array.Clear(_audienceWorth);
        for (int user = 1; user < walks.Graph.Users.Limit; user++)
        {
            _inAudience[user] = walks.Graph.IsIn(segment, user);
            if (_inAudience[user])
            {
                CreditVisits(user);
            }
        }
    }

    /// <summary>Empties S. Walks outside the audience count as hit from the start, so that nobody gains by them.</summary>
    public void Clear()
    {
        (Total, _squares) = (0, 0);
        Arrays.EnsureTable(ref _drawn, walks.Graph.Users.Limit);
        Array.Clear(_drawn);
        Arrays.EnsureTable(ref _firstHit, _table.Walks);
        _firstHit.AsSpan(0, _table.Walks).Fill(_everyone ? _notHit : (byte)0);
        for (int user = 1; !_everyone && user < walks.Graph.Users.Limit; user++)
        {
            if (_inAudience[user])
            {
                OwnWalks(user).Fill(_notHit);
            }
        }
    }

    /// <summary>
    /// For each user, what their visits add to their stand-alone gain. Their own walks add at most <see cref="OwnWorth"/>.
    /// </summary>
    public ReadOnlySpan<long> VisitWorth => (_everyone ? _index.VisitWorth : _audienceWorth).AsSpan(0, walks.Graph.Users.Limit);

    public long OwnWorth => _table.WalksPerUser * WalkIndex.Unit;

    /// <summary>The user's gain on an empty S, in constant time. No later gain exceeds it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long StandAloneGain(int user) => VisitWorth[user] + (Counts(user) ? OwnWorth : 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Gain(int user)
    {
        long gain = OwnGain(user);
        (HitChange[] changes, byte[] firstHit) = (_changes, _firstHit);
        for (ReadOnlySpan<int> visits = _index.Visits[user]; !visits.IsEmpty;)
        {
            for (int lane = 0, lanes = Unpack(ref visits); lane < lanes; lane++)
            {
                gain += changes[_rows[lane] + firstHit[_walks[lane]]].Gain;
            }
        }

        return gain;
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
        long before = Total;
        foreach (ref byte hit in OwnWalks(user))
        {
            HitChange change = ChangeOf(0, hit);
            (Total, _squares, _drawn[user], hit) = (Total + change.Gain, _squares + change.Square, _drawn[user] + change.Coarse, 0);
        }

        for (ReadOnlySpan<int> visits = _index.Visits[user]; !visits.IsEmpty;)
        {
            Hit(Unpack(ref visits));
        }

        return Total - before;
    }

    public double ToInfluence(long amount) => (double)amount / WalkIndex.Unit / _table.WalksPerUser;

    /// <summary>
    /// Of F(S) as an estimate of I(S) for a fixed S. Each user's walks are a sample of their own, so the variances add.
    /// A single walk per user has no spread to measure; its square then stands in, which errs high.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double StandardError()
    {
        int perUser = _table.WalksPerUser;
        double squaredSums = 0;
        foreach (long sum in _drawn.AsSpan(0, perUser > 1 ? walks.Graph.Users.Limit : 0))
        {
            squaredSums += (double)sum * sum;
        }

        return Math.Sqrt(Math.Max(0, ((double)_squares * perUser) - squaredSums) / Math.Max(1, perUser - 1))
            / perUser
            / (WalkIndex.Unit >> HitChange.CoarseBits);
    }

    private bool Counts(int user) => _everyone || _inAudience[user];

    /// <summary>A user stands at position 0 of each of their own walks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private HitChange ChangeOf(int position, byte hit) => _changes[(position << _table.PositionBits) + hit];

    private Span<byte> OwnWalks(int user) => _firstHit.AsSpan(user * _table.WalksPerUser, _table.WalksPerUser);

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

    private void CreditVisits(int owner)
    {
        for (int walk = owner * _table.WalksPerUser; walk < (owner + 1) * _table.WalksPerUser; walk++)
        {
            ReadOnlySpan<Step> row = _table.Row(walk);
            for (int step = 0; step < row.Length && row[step].User != 0; step++)
            {
                _audienceWorth[row[step].User] += row[step].Visit > 0 ? _index.Worth[step + 1] : 0;
            }
        }
    }
}
