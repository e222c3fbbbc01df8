using System.Runtime.CompilerServices;
using ImRw.Core.Model;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// The walks seen from the network: where each user is visited, which steps pass through each item, and what each user's
/// visits are worth. Worth is in fixed point, so sums do not drift and do not depend on their order.
/// </summary>
internal sealed class WalkIndex(WalkSettings settings, WalkTable table)
{
    /// <summary>The worth of position 0.</summary>
    public const long Unit = 1L << 32;

    /// <summary>Sums that so many repairs have kept up in vain are dropped.</summary>
    private const int MostIdleRepairs = 16;

    private readonly Lock _gate = new();
    private long[] _visitWorth = [];
    private VisitSums? _sums;
    private int _idleRepairs;
    private Leaderboard? _leaderboard;

    /// <summary>decay^position for any byte; 0 past the walk's length.</summary>
    public long[] Worth { get; } = WorthsOf(settings);

    /// <summary>For each user, the cells after position 0 in which they stand.</summary>
    public CellLists Visits { get; } = new(table, ofVisits: true);

    /// <summary>
    /// For each item, the cells whose step passes through it. After a build, only their lengths are right until the first repair.
    /// </summary>
    public CellLists Passes { get; } = new(table, ofVisits: false);

    /// <summary>For each user, the worth of their unflagged visits: their stand-alone gain, less their own walks.</summary>
    public long[] VisitWorth => _visitWorth;

    public long Bytes => Visits.Bytes + Passes.Bytes + Arrays.Bytes(_visitWorth) + (_sums?.Bytes ?? 0);

    /// <inheritdoc cref="Worth"/>
    public static long[] WorthsOf(WalkSettings settings)
    {
        long[] worths = new long[byte.MaxValue + 1];
        double worth = Unit;
        for (int position = 0; position <= settings.WalkLength; position++, worth *= settings.Decay)
        {
            worths[position] = (long)Math.Round(worth);
        }

        return worths;
    }

    /// <summary>Where <see cref="Worth"/> has a visit's worth: at its position, or past the walk's length if it is flagged.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte WorthPlaceOf(int visit, int positionMask) => (byte)((visit & positionMask) | (visit >> 31));

    /// <summary>On these walks, their own included.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long GainAlone(int user) => _visitWorth[user] + OwnWorth(user);

    /// <summary>By <see cref="GainAlone"/>. Threads may ask at once.</summary>
    public Leaders Leaders(int count, int userLimit) =>
        LazyInitializer
            .EnsureInitialized(ref _leaderboard, () => new Leaderboard(GainAlone))
            .Top(count, userLimit, floor: table.OwnerNumbers is null ? OwnWorth(0) : 0);

    /// <summary>
    /// Writes, for each user, the worth of all their visits, repeats included, and of those up to a position. Repair keeps up the sums that
    /// one exact step needs, or all. Threads may ask at once.
    /// </summary>
    public void SumVisits(int lastPosition, Span<long> all, Span<long> early)
    {
        int length = settings.WalkLength;
        if (lastPosition > 0 && lastPosition < length - 1)
        {
            new VisitSums(settings, Worth, Visits, all.Length, lastPosition).CopyTo(all, early);
            return;
        }

        lock (_gate)
        {
            _sums ??= new VisitSums(settings, Worth, Visits, all.Length, length - 1);
            _idleRepairs = 0;
        }

        _sums.CopyTo(all, early);
        (lastPosition == 0 ? early : []).Clear();
        (lastPosition == length ? all : []).CopyTo(early);
    }

    /// <summary>Call before a build, to drop what only repair keeps up.</summary>
    public void Reset()
    {
        _leaderboard = null;
        _sums = null;
    }

    /// <summary>Call after a repair.</summary>
    public void Settle()
    {
        Visits.Compact();
        Passes.Compact();
        _sums = ++_idleRepairs > MostIdleRepairs ? null : _sums;
        _leaderboard?.Unrank();
        foreach (int owner in _leaderboard is not null && table.OwnerNumbers is { } owners ? owners.Changed : [])
        {
            if (GainAlone(table.UserOfOwner(owner)) >= _leaderboard!.Threshold)
            {
                _leaderboard.Note(table.UserOfOwner(owner));
            }
        }
    }

    /// <inheritdoc cref="CellLists.Add"/>
    public void Add(
        ReadOnlySpan<CellEdit> visits,
        List<CellEdit>? visitOverflow,
        ReadOnlySpan<CellEdit> passes,
        List<CellEdit>? passOverflow
    )
    {
        Credit(visits);
        _sums?.Follow(visits, 1);
        Visits.Add(visits, visitOverflow);
        Passes.Add(passes, passOverflow);
    }

    /// <inheritdoc cref="CellLists.Remove"/>
    public void Remove(Span<CellEdit> visits, Span<CellEdit> passes)
    {
        Visits.Remove(visits);
        Debit(visits);
        _sums?.Follow(visits, -1);
        Passes.Remove(passes);
    }

    public void MakeRoom(int userLimit, int itemLimit)
    {
        Visits.EnsureLists(userLimit);
        Passes.EnsureLists(itemLimit);
        Arrays.EnsureTable(ref _visitWorth, userLimit);
        _sums?.MakeRoom(userLimit);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long OwnWorth(int user) => table.IgnoreSelf ? 0 : table.CountWalksOf(user) * Unit;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Credit(ReadOnlySpan<CellEdit> visits)
    {
        long[] visitWorth = _visitWorth;
        long[] worth = Worth;
        int positionMask = table.PositionMask;
        bool ownDiffers = _leaderboard is not null && table.OwnerNumbers is not null;
        long threshold = (_leaderboard?.Threshold ?? long.MaxValue) - OwnWorth(0);
        foreach (ref readonly CellEdit visit in visits)
        {
            long added = worth[WorthPlaceOf(visit.Value, positionMask)];
            long gain = (visitWorth[visit.List] += added) + (ownDiffers ? OwnWorth(visit.List) : 0);
            if ((ulong)(gain - threshold) < (ulong)added)
            {
                _leaderboard!.Note(visit.List);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Debit(ReadOnlySpan<CellEdit> visits)
    {
        long[] visitWorth = _visitWorth;
        long[] worth = Worth;
        int positionMask = table.PositionMask;
        foreach (ref readonly CellEdit visit in visits)
        {
            visitWorth[visit.List] -= worth[WorthPlaceOf(visit.Value, positionMask)];
        }
    }
}
