using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// The walks seen from the network: where each user is visited, which steps pass through each item, and what each user's
/// visits are worth. Worth is in fixed point, so sums do not drift and do not depend on their order.
/// </summary>
internal sealed class WalkIndex
{
    /// <summary>The worth of position 0.</summary>
    public const long Unit = 1L << 32;

    private long[] _visitWorth = [];

    public WalkIndex(WalkSettings settings, WalkTable table)
    {
        (Visits, Passes) = (new CellLists(table, ofVisits: true), new CellLists(table, ofVisits: false));
        Worth = new long[byte.MaxValue + 1];
        double worth = Unit;
        for (int position = 0; position <= settings.WalkLength; position++, worth *= settings.Decay)
        {
            Worth[position] = (long)Math.Round(worth);
        }
    }

    /// <summary>decay^position for any byte; 0 past the walk's length.</summary>
    public long[] Worth { get; }

    /// <summary>For each user, the cells after position 0 in which they stand.</summary>
    public CellLists Visits { get; }

    /// <summary>
    /// For each item, the cells whose step passes through it. After a build, only their lengths are right until the first repair.
    /// </summary>
    public CellLists Passes { get; }

    /// <summary>For each user, the worth of their unflagged visits: their stand-alone gain, less their own walks.</summary>
    public long[] VisitWorth => _visitWorth;

    public long Bytes => Visits.Bytes + Passes.Bytes + Arrays.Bytes(_visitWorth);

    /// <summary><see cref="Cell.Flag"/> if the user that a step reaches stood earlier in the walk, otherwise 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int RepeatFlag(ReadOnlySpan<Step> row, int step, int owner)
    {
        int user = row[step].User;
        bool repeat = user == owner;
        for (int earlier = 0; earlier < step - 1; earlier++)
        {
            repeat |= row[earlier].User == user;
        }

        return repeat ? Cell.Flag : 0;
    }

    public void MakeRoom(int userLimit, int itemLimit)
    {
        Visits.EnsureLists(userLimit);
        Passes.EnsureLists(itemLimit);
        Arrays.EnsureLength(ref _visitWorth, userLimit);
    }
}
