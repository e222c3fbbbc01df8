using ImRw.Core.Exact;
using ImRw.Core.Model;
using ImRw.Core.Walks;

namespace ImRw.Core.Selection;

/// <summary>
/// A campaign's seeds and their figures, from walks that must be up to date. Where the walks are precise enough, as they are when a
/// few users stand out, they alone decide. Where luck would pick the seeds and inflate their influence, the search is repeated with
/// a <see cref="Correction"/> of as many exact steps as it takes. If the figure is still too noisy then, it is computed exactly.
/// </summary>
/// <param name="samples">The walks.</param>
/// <param name="tolerance">Null chooses by the network's size.</param>
internal sealed class SeedSelector(StoredWalks samples, Tolerance? tolerance = null)
{
    private readonly SearchSpace _space = new();
    private readonly ReadingSpace _reading = new();
    private readonly ExpectedVisits _onWhole = new(new ExactInfluence(samples.Everyone.Graph, samples.Everyone.Settings));
    private ExpectedVisits? _onCategory;

    private int WalkLength => samples.Everyone.Settings.WalkLength;

    /// <summary><paramref name="published"/> are the campaign's present seeds, which matter under a minimum improvement.</summary>
    public SelectedSeeds Select(Campaign campaign, IReadOnlyList<string>? published = null)
    {
        SampleView walks = samples.ViewOf(SampleKey.Of(campaign), _reading, BaseKey.IfAny(samples.Everyone.Graph, campaign));
        WalkSample sample = walks.Sample;
        var rules = new CampaignRules(samples.Everyone.Graph, campaign, walks.Base);
        SelectedSeeds best = Best(
            walks,
            rules.Constraints,
            tolerance ?? Tuning.ToleranceFor(sample.Graph.ListEntries * WalkLength, campaign.Budget is not null, walks.Base is not null)
        );
        _space.Unlisted.Forget();
        if (
            sample.Starts.Weights is { Total: > 0 }
            && rules.HasRoomAfter(best.Users)
            && UnseenPicker.After(best.Users, walks, PassesOver(sample).Exact, rules) is [_, ..] more
        )
        {
            best = MadeExact(best with { Picks = [.. best.Picks, .. more], Influence = best.Influence + more.Sum(pick => pick.Gain) });
        }

        best = rules.Steadied(best, published, kept => ScoreLike(best, kept));
        return best with
        {
            UpperBound = Math.Max(best.Influence, Math.Min(best.UpperBound, sample.Starts.TotalWeight * sample.ToPresent)),
            Committed = walks.Base is null ? null : rules.Outcomes.Committed,
            Warnings = [.. rules.Warnings(best.Users, sample.Starts)],
        };
    }

    /// <summary>Only the last category's scratch space is kept.</summary>
    private ExpectedVisits PassesOver(WalkSample sample) =>
        sample.Key.Category is null ? _onWhole
        : _onCategory?.Exact.Graph == sample.Graph ? _onCategory
        : _onCategory = new ExpectedVisits(new ExactInfluence(sample.Graph, sample.Settings));

    private SelectedSeeds Best(SampleView walks, Constraints constraints, Tolerance borne)
    {
        var search = new SeedSearch(_space, new WalkFacilities(walks), constraints);
        double optimism = SamplingNoise.Optimism(walks, search);
        if (
            borne.Allows(search.Total, optimism, SamplingNoise.LeastLikelyError(walks, search))
            && Finish(walks, search, borne, correction: null) is { } precise
        )
        {
            return precise;
        }

        Correction correction = Correct(walks, search, optimism, borne);
        return Finish(
            walks,
            new SeedSearch(_space, new WalkFacilities(walks, correction), constraints, search.MoneyPrice),
            borne,
            correction
        )!;
    }

    /// <summary>The cheapest correction that promises to leave no more than the usual noise.</summary>
    private Correction Correct(SampleView walks, SeedSearch first, double optimism, Tolerance borne)
    {
        if (walks.Base is { } baseSet)
        {
            VisitWorths above = PassesOver(walks.Sample).AboveBase(walks, baseSet.Users);
            double drawn = first.Seeds.Sum(seed => above.Sampled[seed] + walks.Sample.OwnWorth(seed));
            return new Correction(walks, above, drawn > first.Total ? first.Total / drawn : 1);
        }

        // Where candidates are all but tied, optimism falls only as fast as the standard deviation does.
        var noise = new SamplingNoise(walks, first.Seeds);
        double OptimismAt(double variance) => optimism * Math.Sqrt(variance / noise.Variance);

        if (OptimismAt(noise.VarianceOfRepeats) > Tuning.MostOptimismOfRepeats * first.Total)
        {
            (VisitWorths all, FirstVisits firstVisits) = PassesOver(walks.Sample).WithFirstVisits(walks);
            return new Correction(walks, all, noise.FractionDrawn(first.Total, ofFirstVisits: true), firstVisits);
        }

        bool Suffice(int steps) =>
            noise.VarianceOfExpected(steps) is var variance
            && Tuning.UsualTolerance.Allows(first.Total, OptimismAt(variance), Math.Sqrt(variance));

        int exactSteps = borne == Tolerance.None ? WalkLength : Enumerable.Range(1, WalkLength).FirstOrDefault(Suffice, WalkLength);
        return new Correction(
            walks,
            PassesOver(walks.Sample).Of(walks, exactSteps),
            noise.FractionDrawn(first.Total, ofFirstVisits: false)
        );
    }

    /// <summary>Null if there is too much noise, and no correction has been tried.</summary>
    private SelectedSeeds? Finish(SampleView walks, SeedSearch search, Tolerance borne, Correction? correction)
    {
        search.Finish();
        SelectedSeeds best = ScoreOnWalks(walks, search.Seeds, correction, SamplingNoise.PanelFraction(walks, search));
        double error = best.StandardError;
        double varianceRatio = 1;
        if (correction is not null)
        {
            var noise = new SamplingNoise(walks, search.Seeds);
            double variance = noise.VarianceLeft(correction, best.Score);
            error = walks.Sample.ToInfluence(Math.Sqrt(variance));
            varianceRatio = variance < noise.Variance ? variance / noise.Variance : 1;
        }

        // Visits too rare to have been drawn leave no spread to measure, so one is allowed for, unless all steps are exact.
        bool certain = best.Picks.Count == 0 || best.Score.Gains.Sum() == walks.Sample.Walks * WalkIndex.Unit;
        double withUnseen = double.Hypot(error, certain ? 0 : walks.Sample.ToInfluence(walks.Sample.Worth[1]));
        error = correction?.Visits.ExactSteps == WalkLength ? error : withUnseen;
        double optimism = walks.Sample.ToInfluence(SamplingNoise.Optimism(walks, search, varianceRatio));
        bool precise = borne.Allows(best.Influence, optimism, withUnseen);
        if (!precise && correction is null)
        {
            return null;
        }

        double closeEnough = Math.Min(Tuning.MostGap, Tuning.MostGapWithErrors - (Tuning.ErrorsAllowed * error / best.Influence));
        best = best with
        {
            StandardError = double.Hypot(withUnseen, optimism),
            UpperBound = walks.Sample.ToInfluence(search.Bound(closeEnough)) + (Tuning.ErrorsAllowed * error),
        };

        // The noise that a correction leaves above a base set is only bounded, so the figure is made exact.
        return precise && (correction is null || walks.Base is null) ? best : MadeExact(best);
    }

    /// <summary>Other seeds, with the figures that they would have had as the best, whose error and bound they take.</summary>
    private SelectedSeeds ScoreLike(SelectedSeeds best, int[] seeds)
    {
        SelectedSeeds other = ScoreOnWalks(best.Walks, seeds, best.Correction, panelFraction: 0) with
        {
            StandardError = best.StandardError,
            UpperBound = best.UpperBound,
        };
        return best.StandardError == 0 ? MadeExact(other) : other;
    }

    /// <summary>The gains keep their proportions.</summary>
    private SelectedSeeds MadeExact(SelectedSeeds sampled)
    {
        WalkSample sample = sampled.Walks.Sample;
        double InfluenceOf(int[] seeds) => PassesOver(sample).Exact.Of(seeds, sample.Starts) * sample.ToPresent;
        int[]? baseUsers = sampled.Walks.Base?.Users;
        double? reached = baseUsers is null ? null : InfluenceOf(baseUsers);
        double influence = Math.Max(0, InfluenceOf([.. baseUsers ?? [], .. sampled.Users]) - (reached ?? 0));
        double GainOf(Pick pick) => sampled.Influence > 0 ? pick.Gain / sampled.Influence * influence : influence / sampled.Picks.Count;

        return sampled with
        {
            Picks = [.. sampled.Picks.Select(pick => pick with { Gain = GainOf(pick) })],
            Influence = influence,
            Reached = reached,
            StandardError = 0,
        };
    }

    private static SelectedSeeds ScoreOnWalks(SampleView walks, int[] seeds, Correction? correction, double panelFraction)
    {
        SeedScore score = walks.Reader.Score(seeds, panelFraction);
        Pick[] picks =
        [
            .. seeds.Select(
                (user, rank) =>
                    new Pick(
                        user,
                        SelectedSeeds.Corrected(walks, user, score.Gains[rank], correction),
                        walks.Sample.Graph.Profiles.PriceOf(user)
                    )
            ),
        ];
        return new SelectedSeeds(picks, picks.Sum(pick => pick.Gain), walks.Sample.ToInfluence(walks.Sample.StandardErrorOf(score)))
        {
            Walks = walks,
            Score = score,
            Reached = walks.Base is null ? null : walks.Sample.ToInfluence(score.BaseWorth),
            Correction = correction,
        };
    }
}
