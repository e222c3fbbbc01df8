using ImRw.Core.Model;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>By position: all the seeds' visits, and the repeated ones among them.</summary>
internal sealed record VisitCounts(long[] Visits, long[] Repeats);

/// <summary>A seed's gain from their own walks, and by the item of the last step from others'. Item 0 stands for links.</summary>
internal sealed record WalkSources(long Own, Dictionary<int, long> ByItem);

/// <summary>
/// What selection asks of some walks about a few users. Every answer is in integers and adds up over walks, so it is the same, bit for
/// bit, however they are divided among stores or machines. Amounts are in the walks' fixed-point units. For one caller at a time.
/// </summary>
internal interface IWalkPart
{
    /// <summary>About so many of those who would gain most alone.</summary>
    Leaders Leaders(int count);

    long[] GainsAlone(int[] users);

    void Split(int[] users, ClientRows into);

    /// <summary>With this fraction of the walks in the <see cref="Panel"/>.</summary>
    SeedScore Score(int[] seeds, double panelFraction);

    VisitCounts CountVisits(int[] seeds);

    /// <summary>
    /// Of the steps that bring a walk to a seed at position 2, those whose hashed name is at most <paramref name="limit"/>.
    /// </summary>
    (long Sum, long Count) SumStepChances(int[] seeds, double limit);

    WalkSources[] Trace(int[] seeds);
}

/// <summary>All that selection asks: those answers, and totals for every user, which add up too.</summary>
internal interface IWalkReader : IWalkPart
{
    /// <summary>For each user, the worth of their first visits: their stand-alone gain, less their own walks.</summary>
    long[] VisitWorth { get; }

    /// <summary>Writes, for each user, the worth of all their visits, repeats included, and of those up to a position.</summary>
    void SumVisits(int lastPosition, long[] all, long[] early);
}

/// <summary>A sample as one selection sees it. With a base set, the reader's amounts are what lies above that one's.</summary>
internal sealed record SampleView(WalkSample Sample, IWalkReader Reader, BaseSet? Base = null)
{
    /// <summary>A new value whenever the reader's answers may have changed.</summary>
    public (object, object?) Revision => (Sample.Revision, Base?.Revision);

    /// <summary>Where the walks lie in several parts, this adds up a table of all users, so only what scans them anyway reads it.</summary>
    public long[] VisitWorth => field ??= Reader.VisitWorth;
}
