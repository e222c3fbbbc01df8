using ImRw.Core.Cascades;
using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Selection;

/// <summary>Seeds that were picked on reverse-reachable sets, with those sets and what each stands for.</summary>
internal sealed record SetChoice(IReadOnlyList<Pick> Picks, double StandardError, SettledSets Settled, ISetPart Sets, double WorthOfSet)
    : SeedChoice(Picks, Picks.Sum(pick => pick.Gain), StandardError)
{
    public override long SampleSize => Settled.Sets;

    public override List<GainSources> Explain(int? outsider)
    {
        int[] users = outsider is { } last ? [.. Users, last] : Users;
        SetScore score = Sets.Score(users);
        GainSources Sources(int user, int rank)
        {
            double gain = rank < Picks.Count ? Picks[rank].Gain : score.Gains[rank] * WorthOfSet;
            return GainSources.OfLinks(user, Math.Min(gain, score.Own[rank] * WorthOfSet), gain);
        }

        return [.. users.Select(Sources)];
    }
}

/// <summary>
/// A campaign's seeds and their figures under the independent cascade or the linear threshold, from sets that must be up to date. Seeds score
/// high on the sets that picked them, so part of an estimate of that is taken off their influence, and all of it counts in its error.
/// </summary>
internal sealed class SetSelector(StoredSets stored)
{
    private readonly SearchSpace _space = new();
    private readonly SetSpace _reading = new();

    private Hypergraph Graph => stored.Graph;

    /// <summary><paramref name="published"/> are the campaign's present seeds, which matter under a minimum improvement.</summary>
    /// <exception cref="UsageException">Someone's links add up to more than the linear threshold allows.</exception>
    public SetChoice Select(Campaign campaign, IReadOnlyList<string>? published = null)
    {
        stored.RefuseOverfull();
        SettledSets settled = stored.Settle(campaign.Audience);
        var baseSet = BaseSet.Of(Graph, campaign);
        int[] baseUsers = baseSet?.Users ?? [];
        var rules = new CampaignRules(Graph, campaign, baseSet);
        ISetPart Beside(int[] users) => stored.Read(settled, new Covering(baseSet?.Key, users), baseUsers, _reading);

        ISetPart sets = Beside([]);
        Found found = Search(settled, ref sets, Beside, rules.Constraints, aboveBase: baseUsers.Length > 0);
        _space.Unlisted.Forget();
        SetChoice best = Score(settled, sets, found, hasBase: baseSet is not null);
        SetChoice chosen = rules.Steadied(best, published, kept =>
            Score(settled, sets, found with { Seeds = kept, Optimism = 0 }, baseSet is not null)
        );
        return chosen with
        {
            Committed = baseSet is null ? null : rules.Outcomes.Committed,
            Warnings = [.. rules.Warnings(chosen.Users, settled.Sample.Starts), .. stored.Warnings()],
        };
    }

    /// <summary>Whether the seeds after the first add only a small part of what they would gain alone.</summary>
    private static bool OverlapHeavily(ISetPart sets, int[] seeds, int included) =>
        seeds.Length > included + 1
        && sets.GainsAlone(seeds[(included + 1)..]).Sum() > Tuning.MostOverlap * sets.Score(seeds).Gains[(included + 1)..].Sum();

    /// <summary>In sets. A user's own sets are no matter of luck, unless others cover some of them.</summary>
    private static double OptimismOf(SeedSearch search, SettledSets settled, bool anyCovered)
    {
        double optimism = 0;
        foreach ((int user, long alone, double value, double margin) in search.Contests())
        {
            double own = anyCovered
                ? 0
                : Math.Floor(SetSample.RateAt(settled.Step) * settled.Sample.Starts.WeightOf(user)) * SetFacilities.Unit;
            double noisy = Math.Min(value, alone - own) + Math.Min(own, alone - value);
            optimism += SamplingNoise.OptimismOf(Math.Sqrt(SetFacilities.Unit * noisy), margin);
        }

        return optimism / SetFacilities.Unit;
    }

    /// <summary>Only the last part that <paramref name="beside"/> made can be read, so it leaves <paramref name="sets"/> as one.</summary>
    private Found Search(SettledSets settled, ref ISetPart sets, Func<int[], ISetPart> beside, Constraints constraints, bool aboveBase)
    {
        SeedSearch Start(ISetPart part, Constraints within) => new(_space, new SetFacilities(Graph, part, settled.Sets), within);
        Constraints After(int[] users) => constraints with { Included = [], Excluded = [.. constraints.Excluded, .. users] };

        SeedSearch search = Start(sets, constraints);
        int[] settledSeeds = [];
        int included = constraints.Included.Length;
        while (Graph.Users.Count > Tuning.FewUsers && OverlapHeavily(sets, search.Seeds, included))
        {
            settledSeeds =
            [
                .. settledSeeds,
                .. search.Seeds.Take(included + Math.Max(1, settledSeeds.Length - constraints.Included.Length)),
            ];
            int[] picked = settledSeeds[constraints.Included.Length..];
            included = 0;
            sets = beside(settledSeeds);
            search = Start(
                sets,
                After(settledSeeds) with
                {
                    Places = constraints.Places - picked.Length,
                    Money = constraints.Money - picked.Sum(Graph.Profiles.PriceOf),
                }
            );
        }

        search.Finish();
        int[] seeds = [.. settledSeeds, .. search.Seeds];
        double optimism = OptimismOf(search, settled, anyCovered: aboveBase || settledSeeds.Length > 0);
        if (settledSeeds.Length == 0)
        {
            return new Found(seeds, optimism, search.Bound(Tuning.MostGap) / SetFacilities.Unit);
        }

        // No seeds are better than the settled ones together with the best that the whole campaign could add to them.
        search = Start(sets, After(settledSeeds));
        search.Finish();
        double added = search.Bound(Tuning.MostGap) / SetFacilities.Unit;
        sets = beside([]);
        return new Found(seeds, optimism, sets.Score(settledSeeds).Gains.Sum() + added);
    }

    private SetChoice Score(SettledSets settled, ISetPart sets, Found found, bool hasBase)
    {
        SetScore score = sets.Score(found.Seeds);
        WalkStarts starts = settled.Sample.Starts;
        double worth = starts.TotalWeight / Math.Max(1, settled.Sets);
        double covered = score.Gains.Sum();
        double own = score.Own.Sum();

        // Each user's own sets are counted to within one. One more is allowed for what was too rare to be drawn.
        double byLuck = hasBase ? covered : covered - own;
        double variance =
            (byLuck * (1 - (covered / Math.Max(1, settled.Sets)))) + (found.Seeds.Length / 4.0) + (found.Seeds.Length > 0 ? 1 : 0);
        double optimism = Math.Min(found.Optimism, byLuck);
        double luck = Tuning.OptimismTakenOff * optimism;
        double Gain(int rank) =>
            (score.Gains[rank] - (luck > 0 ? luck * (score.Gains[rank] - (hasBase ? 0 : score.Own[rank])) / byLuck : 0)) * worth;

        Pick[] picks = [.. found.Seeds.Select((user, rank) => new Pick(user, Gain(rank), Graph.Profiles.PriceOf(user)))];
        double bound = (found.Bound + (Tuning.ErrorsAllowed * Math.Sqrt(variance))) * worth;
        return new SetChoice(picks, double.Hypot(Math.Sqrt(variance), optimism) * worth, settled, sets, worth)
        {
            UpperBound = Math.Max(picks.Sum(pick => pick.Gain), Math.Min(bound, starts.TotalWeight)),
            Reached = hasBase ? score.Covered * worth : null,
        };
    }

    /// <summary>Seeds, by how many sets they may owe to luck, and the most sets that any seeds cover.</summary>
    private sealed record Found(int[] Seeds, double Optimism, double Bound);
}
