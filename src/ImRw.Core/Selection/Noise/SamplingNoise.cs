using ImRw.Core.Walks;

namespace ImRw.Core.Selection;

/// <summary>
/// How much noise there is in what the walks say of some seeds, and how much of it a <see cref="Correction"/> leaves. It takes visits
/// to be independent and rare, so that a variance is a sum of squared worths; that errs high. Amounts are in the walks' fixed-point units.
/// </summary>
internal sealed class SamplingNoise(SampleView walks, int[] seeds)
{
    private readonly VisitCounts _counts = walks.Reader.CountVisits(seeds);
    private readonly long _ownWorth = OwnWorth(walks, seeds);
    private double? _stepChance;

    /// <summary>The variance with no correction.</summary>
    public double Variance => SquaresAfter(0);

    /// <summary>The part of that which lies in walks that come back to the same seed.</summary>
    public double VarianceOfRepeats => _counts.Repeats.Select((count, position) => count * Math.Pow(walks.Sample.Worth[position], 2)).Sum();

    /// <summary>
    /// About how much too high the seeds score on the walks that picked them, if each gain has this fraction of its plain variance. They
    /// fall short of the best seeds by under half of that. By Stein's lemma, a candidate adds the variance of their gain times its
    /// density at the point where they are just picked. No visit is worth more than the decay, which bounds that variance.
    /// </summary>
    public static double Optimism(SampleView walks, SeedSearch search, double varianceRatio = 1)
    {
        double optimism = 0;
        foreach ((int user, long alone, double value, double margin) in search.Contests())
        {
            // What other seeds draw from the user's own walks is noisy too, and no correction knows it.
            long own = walks.Sample.OwnWorth(user);
            double visits = alone - own;
            double noisy = (varianceRatio * Math.Min(value, visits)) + Math.Min(own, own + visits - value);

            // So is what a base set draws from them, and the gain alone no longer tells the two parts apart.
            noisy = walks.Base is null ? noisy : varianceRatio * (value + own);
            optimism += OptimismOf(Math.Sqrt(walks.Sample.Worth[1] * noisy), margin);
        }

        return optimism;
    }

    /// <summary>One candidate's part of that, from the deviation of their gain and how far it would have to move to matter.</summary>
    public static double OptimismOf(double deviation, double margin) =>
        deviation > 0 ? deviation * Math.Exp(-Math.Pow(margin / deviation, 2) / 2) / Math.Sqrt(Math.Tau) : 0;

    /// <summary>How much of the walks the standard error of the search's seeds is to be measured on.</summary>
    public static double PanelFraction(SampleView walks, SeedSearch search) =>
        Math.Max(
            Tuning.PanelVisits * (double)walks.Sample.Worth[1] / Math.Max(1, search.Total - OwnWorth(walks, search.Seeds)),
            Tuning.LeastPanelWalks / (walks.Sample.Walks + 1.0)
        );

    /// <summary>A low guess at the standard error, which spares a search that is bound to be too noisy.</summary>
    public static double LeastLikelyError(SampleView walks, SeedSearch search) =>
        Tuning.LeastErrorRatio * Math.Sqrt((double)walks.Sample.Worth[1] * Math.Max(0, search.Total - OwnWorth(walks, search.Seeds)));

    /// <summary>
    /// What part of the worth of all their visits, or of their first visits, the seeds draw: the <see cref="Correction.Coefficient"/> that
    /// helps most.
    /// </summary>
    public double FractionDrawn(long total, bool ofFirstVisits)
    {
        long worth = ofFirstVisits
            ? seeds.Sum(seed => walks.VisitWorth[seed])
            : _counts.Visits.Select((count, position) => count * walks.Sample.Worth[position]).Sum();
        return worth > 0 ? (double)(total - _ownWorth) / worth : 1;
    }

    /// <summary>
    /// The variance of the seeds' expected visits with so many steps exact. It lies in the visits at later positions, each of which is
    /// replaced by its chance.
    /// </summary>
    public double VarianceOfExpected(int exactSteps) =>
        SquaresAfter(exactSteps) is > 0 and double squares ? (_stepChance ??= MeanStepChance()) * squares : 0;

    /// <summary>
    /// The variance of F(S) with its bonuses, for the seeds of this score: the part of the plain one that is not
    /// corrected, and those of the expected visits and of the visits that come after a walk's first.
    /// </summary>
    public double VarianceLeft(Correction correction, SeedScore score)
    {
        double later = Math.Max(0, Variance + ((double)_ownWorth * WalkIndex.Unit) - score.FullSquares);
        if (correction.FirstVisits is not null && seeds.Length > 0)
        {
            // Fresh walks stand in for the repeats, and have as much less variance as there are more of them.
            double stored = seeds.Average(seed => correction.StoredWalksAt(seed));
            later = Math.Max(0, later - (VarianceOfRepeats * Math.Max(0, 1 - (stored / Tuning.FreshWalks))));
        }

        return Math.Pow((1 - correction.Coefficient) * walks.Sample.StandardErrorOf(score), 2)
            + (Math.Pow(correction.Coefficient, 2) * (later + VarianceOfExpected(correction.Visits.ExactSteps)));
    }

    private static long OwnWorth(SampleView walks, int[] seeds) => seeds.Sum(walks.Sample.OwnWorth);

    private double SquaresAfter(int position) =>
        _counts.Visits.Select((count, at) => at > position ? count * Math.Pow(walks.Sample.Worth[at], 2) : 0).Sum();

    /// <summary>
    /// Of some of the steps that bring a walk to the seeds at position 2, where most of that variance lies; 1 if there are none. They
    /// are chosen by the walks' names, which do not depend on the order of the visits or on owner numbers.
    /// </summary>
    private double MeanStepChance()
    {
        (long sum, long count) = walks.Reader.SumStepChances(seeds, (double)uint.MaxValue * Tuning.StepsLookedAt / _counts.Visits[2]);
        return (sum + WalkIndex.Unit) / (count + 1.0) / WalkIndex.Unit;
    }
}
