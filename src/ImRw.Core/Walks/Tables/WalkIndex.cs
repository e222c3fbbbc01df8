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

    private long[] _visitWorth = [];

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

    public long Bytes => Visits.Bytes + Passes.Bytes + Arrays.Bytes(_visitWorth);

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

    /// <inheritdoc cref="CellLists.Add"/>
    public void Add(
        ReadOnlySpan<CellEdit> visits,
        List<CellEdit>? visitOverflow,
        ReadOnlySpan<CellEdit> passes,
        List<CellEdit>? passOverflow
    )
    {
        Credit(visits, 1);
        Visits.Add(visits, visitOverflow);
        Passes.Add(passes, passOverflow);
    }

    /// <inheritdoc cref="CellLists.Remove"/>
    public void Remove(Span<CellEdit> visits, Span<CellEdit> passes)
    {
        Visits.Remove(visits);
        Credit(visits, -1);
        Passes.Remove(passes);
    }

    public void MakeRoom(int userLimit, int itemLimit)
    {
        Visits.EnsureLists(userLimit);
        Passes.EnsureLists(itemLimit);
        Arrays.EnsureTable(ref _visitWorth, userLimit);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Credit(ReadOnlySpan<CellEdit> visits, long sign)
    {
        long[] visitWorth = _visitWorth;
        long[] worth = Worth;
        int positionMask = table.PositionMask;
        foreach (ref readonly CellEdit visit in visits)
        {
            visitWorth[visit.List] += sign * worth[WorthPlaceOf(visit.Value, positionMask)];
        }
    }
}
