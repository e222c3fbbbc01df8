namespace ImRw.Core.Walks;

/// <summary>What seeds draw from some walks, each over those before it, and the sums from which its standard error follows.</summary>
/// <param name="Gains">For each seed.</param>
/// <param name="Squares">Of each walk's coarse worth.</param>
/// <param name="UncertainSquares">The same without the seeds' own walks, unless their number is left to chance too.</param>
/// <param name="Panel">On a part of those.</param>
internal sealed record SeedScore(long[] Gains, long Squares, long UncertainSquares, Spread Panel)
{
    /// <summary>What a campaign's base set draws, beside the seeds.</summary>
    public long BaseWorth { get; init; }

    /// <summary>The sum of the squares of the walks' full worths.</summary>
    public double FullSquares => Squares * Math.Pow(2, 2 * Coarse.Bits);

    public static SeedScore Sum(SeedScore[] parts) =>
        parts.Aggregate(
            (one, other) =>
                new SeedScore(
                    [.. one.Gains.Zip(other.Gains, (x, y) => x + y)],
                    one.Squares + other.Squares,
                    one.UncertainSquares + other.UncertainSquares,
                    new Spread(one.Panel.Squares + other.Panel.Squares, one.Panel.Variance + other.Panel.Variance)
                )
                {
                    BaseWorth = one.BaseWorth + other.BaseWorth,
                }
        );

    /// <summary>
    /// Of the sum of the walks' worths, for a fixed S. The variance is to the squares as it is on the panel. A panel that is only a part may
    /// have missed the few walks that vary, so it is given one more visit of this worth.
    /// </summary>
    public double StandardError(long firstWorth)
    {
        double unseen = Math.Max(1, Coarse.Square(firstWorth));
        double variance =
            Panel.Squares == UncertainSquares ? Panel.Variance : UncertainSquares * ((Panel.Variance + unseen) / (Panel.Squares + unseen));
        return Math.Sqrt(variance) * (1 << Coarse.Bits);
    }
}
