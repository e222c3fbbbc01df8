using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>What seeds draw from some walks, each over those before it, and the sums from which its standard error follows.</summary>
/// <param name="Gains">For each seed.</param>
/// <param name="Squares">Of each walk's coarse worth.</param>
/// <param name="SquaredSums">Of each user's sum of those worths.</param>
internal sealed record SeedScore(long[] Gains, long Squares, UInt128 SquaredSums)
{
    /// <summary>The sum of the squares of the walks' full worths.</summary>
    public double FullSquares => Squares * Math.Pow(2, 2 * HitChange.CoarseBits);

    public static SeedScore Sum(SeedScore[] parts) =>
        parts.Aggregate(
            (one, other) =>
                new SeedScore(
                    [.. one.Gains.Zip(other.Gains, (x, y) => x + y)],
                    one.Squares + other.Squares,
                    one.SquaredSums + other.SquaredSums
                )
        );

    /// <summary>
    /// Of the sum of the walks' worths, for a fixed S. Each user's walks are a sample of their own, so the variances add.
    /// A single walk per user has no spread to measure; its square then stands in, which errs high.
    /// </summary>
    public double StandardError(int walksPerUser) =>
        Math.Sqrt((double)(Math.BigMul((ulong)Squares, (ulong)walksPerUser) - SquaredSums) / Math.Max(1, walksPerUser - 1))
        * (1 << HitChange.CoarseBits);
}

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
    void Split(int[] users, ClientRows into);

    SeedScore Score(int[] seeds);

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

/// <summary>A sample as one selection sees it.</summary>
internal sealed record SampleView(WalkSample Sample, IWalkReader Reader)
{
    public long[] VisitWorth { get; } = Reader.VisitWorth;
}
