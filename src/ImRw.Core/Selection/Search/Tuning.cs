namespace ImRw.Core.Selection;

/// <summary>
/// The constants of the search and of its dealings with noise. They trade quality against time: after changing one, run
/// the benchmarks' <c>targets --only campaigns many-campaigns quality</c>. Work is counted in the units of
/// <see cref="Shortlist.Size"/> and never timed, so that results are the same on every machine.
/// </summary>
internal static class Tuning
{
    // A shortlist grows by at most this factor a round, so that a rising price of a place can spare most of the rest.
    public const int MostGrowth = 3;

    // The leaders that are looked at grow by this factor, until there is one for so many users.
    public const int LeadersGrowth = 4;
    public const int UsersPerLeader = 16;

    // The best few users at each level of cost join it, since they can use up what is left of a budget.
    public const int TakenPerCostStep = 3;

    // Greedy bisects the price of money so often, to under 1% of its range. Packing does the rest.
    public const int PricesTried = 7;

    // Local search polishes greedy's best few sets, a few rounds each, unless under this fraction of the total is left to gain.
    public const int MostStarts = 3;
    public const int MostPolishRounds = 4;
    public const double PackedWell = 5e-4;

    // Only selections of thousands of seeds come near this, and they gain least from swaps.
    public const long MostWorkOfSwaps = 20_000_000;

    // Where the bound cannot put a set within this fraction of the best, candidates are forced in and out for a millisecond or two.
    // A shortlist that is quick to score, or short, has so many forced whatever the work. A few seeds are all picked afresh each time.
    public const double DoubtfulGap = 0.01;
    public const long MostWorkOfForcing = 600_000;
    public const int LeastForced = 40;
    public const long SmallSize = 50_000;
    public const int FewCandidates = 24;
    public const int FewSeeds = 8;

    // Packing flips at most one candidate for each bit of a mask. It takes the nearest dozen, and then only those whom fewer than three
    // others beat on both value and cost. Its time is in proportion to the packings that it keeps.
    public const int MostFlipped = 64;
    public const int FlippedAnyway = 12;
    public const int MostAlike = 3;
    public const int MostPackings = 96;

    // The relaxation ends in a few rounds; the limit only guards against rounding. Over all users, each round is a scan, so it ends sooner.
    public const int MostRelaxationRounds = 40;
    public const double RelaxationPrecision = 1e-6;
    public const double PoolPrecision = 3e-4;

    // No price takes off what a budget's last candidate leaves over, so the bound's steps end once it hardly falls, or their work is done.
    // A step that overshoots shortens the next ones.
    public const double LeastFall = 3e-4;
    public const int MostIdleSteps = 4;
    public const int LeastBoundSteps = 6;
    public const int MostBoundSteps = 40;
    public const long MostWorkOfBound = 2_000_000;
    public const double StrideAfterMiss = 0.4;

    // The bound holds on the walks, where the best set may have been three standard errors unlucky. It is tightened until it is this near
    // the influence, without those errors and with them, which keeps the promise of 2%.
    public const double ErrorsAllowed = 3;
    public const double MostGap = 0.007;
    public const double MostGapWithErrors = 0.018;

    // A low guess at the standard error over its crude estimate. It only spares a search that is bound to be too noisy.
    public const double LeastErrorRatio = 0.65;

    // The panel holds visits to the seeds that are worth as much as so many at position 1, and all the walks where those are few.
    public const int PanelVisits = 400;
    public const int LeastPanelWalks = 8192;

    // The mean chance of a step only decides how many steps are made exact, so a few of them tell it well enough.
    public const int StepsLookedAt = 256;

    // Beyond this fraction of the influence, the noise in how often walks come back is worth two kernels of fresh walks from each candidate.
    public const double MostOptimismOfRepeats = 0.015;
    public const int FreshWalks = 512;

    // Where cascades are huge, thousands of users would each gain much alone, but all the same. The first seeds are then settled before the
    // others are looked for, until those gain alone at most this many times what they add. A small network has no need of that.
    public const int MostOverlap = 4;
    public const int FewUsers = 512;

    // On reverse-reachable sets the estimate of optimism is up to twice what simulation shows; see "targets --only cascades".
    public const double OptimismTakenOff = 0.5;

    /// <summary>
    /// Room for the seeds and their near rivals, so that most searches need no second look at the sample. Budgets and bonuses bring more
    /// candidates close together. A rough bonus makes a cap noisier than the gain that replaces it, so many more must be looked at.
    /// </summary>
    public static int FirstCandidates(int places, bool budgeted, BonusKind bonuses) =>
        bonuses switch
        {
            BonusKind.Refined => (4 * places) + 400,
            BonusKind.None when !budgeted => (3 * places / 2) + 8,
            _ => (2 * places) + (budgeted ? 64 : 8),
        };

    /// <summary>Enough for the first candidates, and to see that nobody else comes near.</summary>
    public static int FirstLeaders(int places) => (2 * places) + 32;

    /// <summary>Beyond this, a shortlist only grows to fill places. Where so many users are all but tied, any of them will do.</summary>
    public static int MostCandidates(int places) => (16 * places) + 4096;

    /// <summary>
    /// The dearer the passes over the network, which read so many list entries, the more noise is borne to spare them. At the most,
    /// seeds lose about 0.3% on average, and three errors still leave the influence within 2% of the bound. Under a budget one lucky
    /// candidate can upset the whole packing, and the search is dearer anyway, so less is borne. Above a base set a correction takes two
    /// passes for every step, so more is borne, for a loss of up to about 0.7%.
    /// </summary>
    public static Tolerance ToleranceFor(long entries, bool budgeted, bool aboveBase = false) =>
        entries switch
        {
            <= 1 << 21 => Tolerance.None,
            _ when budgeted => new(0.003, 0.003),
            <= 1 << 25 => UsualTolerance,
            _ => aboveBase ? new(0.015, 0.01) : new(0.01, 0.0055),
        };

    /// <summary>Also what a correction aims at.</summary>
    public static Tolerance UsualTolerance { get; } = new(0.0055, 0.005);
}
