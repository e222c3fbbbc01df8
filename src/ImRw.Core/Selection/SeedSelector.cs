using System.Numerics;
using ImRw.Core.Network;
using ImRw.Core.Walks;

namespace ImRw.Core.Selection;

/// <summary>
/// Greedy selection on the stored walks, which must be up to date. It picks what the paper's Algorithm 2 would, and takes
/// from Algorithms 3 and 4 their two ideas: every user is scored already, and the walks are reused between rounds.
/// </summary>
internal sealed class SeedSelector(WalkStore walks)
{
    /// <summary>Costs typed as decimals may add up to a hair over the budget that they were meant to meet.</summary>
    private const double BudgetTolerance = 1 + 1e-12;

    private readonly Hypergraph _graph = walks.Graph;
    private readonly Coverage _coverage = new(walks);

    /// <summary><paramref name="published"/> are the campaign's present seeds, which matter under a minimum improvement.</summary>
    public SelectedSeeds Select(Campaign campaign, IReadOnlyList<string>? published = null)
    {
        int[] included = [.. Find(campaign.Include).Take(campaign.K)];
        var rules = new Rules(
            campaign.K,
            included,
            [.. Find(campaign.Exclude), .. included],
            (campaign.Budget ?? double.PositiveInfinity) * BudgetTolerance
        );
        _coverage.SetAudience(campaign.Audience);
        SelectedSeeds best = Greedy(rules, perCost: false);
        if (campaign.Budget is not null)
        {
            SelectedSeeds thrifty = Greedy(rules, perCost: true);
            best = (thrifty.Influence > best.Influence ? thrifty : best) with
            {
                UpperBound = Math.Min(best.UpperBound, thrifty.UpperBound),
            };
        }

        if (
            campaign.MinImprovement > 0
            && published is not null
            && Find(published) is var kept
            && kept.Length == published.Count
            && StillAllowed(kept, rules)
        )
        {
            SelectedSeeds rescored = Finish(Start(kept), 0) with { UpperBound = best.UpperBound };
            if (best.Influence <= rescored.Influence * (1 + campaign.MinImprovement))
            {
                return rescored;
            }
        }

        return best;
    }

    /// <summary>Splits each seed's gain by the last step of the walks that reach it.</summary>
    public IReadOnlyList<GainSources> Explain(IEnumerable<int> seeds, string? audience)
    {
        _coverage.SetAudience(audience);
        _coverage.Clear();
        var explanations = new List<GainSources>();
        foreach (int seed in seeds)
        {
            var sources = new GainSources(seed) { Own = _coverage.ToInfluence(_coverage.OwnGain(seed)) };
            var byItem = new Dictionary<int, long>();
            foreach (int visit in walks.Index.Visits[seed])
            {
                if (_coverage.GainOfVisit(visit) is > 0 and long gain)
                {
                    int item = Cell.Unflagged(walks.Table.StepFrom(visit - 1).Item);
                    byItem[item] = byItem.GetValueOrDefault(item) + gain;
                }
            }

            foreach ((int item, long gain) in byItem.OrderBy(pair => pair.Key))
            {
                sources.Credit(item, _coverage.ToInfluence(gain));
            }

            explanations.Add(sources);
            _coverage.Add(seed);
        }

        return explanations;
    }

    private int[] Find(IEnumerable<string> ids) => [.. ids.Select(id => _graph.Users.Find(id)).Where(user => user != 0).Distinct()];

    private double CostOf(int user) => _graph.Profiles.Of(user).Cost;

    private List<Pick> Start(int[] seeds)
    {
        _coverage.Clear();
        return [.. seeds.Select(user => new Pick(user, _coverage.ToInfluence(_coverage.Add(user))))];
    }

    private SelectedSeeds Finish(List<Pick> picks, long bound) =>
        new(
            picks,
            _coverage.ToInfluence(_coverage.Total),
            _coverage.StandardError(),
            _coverage.ToInfluence(Math.Max(bound, _coverage.Total))
        );

    private SelectedSeeds Greedy(Rules rules, bool perCost)
    {
        List<Pick> picks = Start(rules.Included);
        var queue = new CandidateQueue(_graph, _coverage, rules.Barred, perCost);
        int open = rules.K - picks.Count;
        double budget = rules.Budget - rules.Included.Sum(CostOf);
        bool unlimited = double.IsInfinity(budget);
        long bound = perCost ? BoundByBudget(queue, budget) : BoundByCount(queue, open, budget);
        bool tightening = unlimited;
        for (int round = 1; round <= open && queue.TryTake(budget, out Candidate best); round++)
        {
            picks.Add(new Pick(best.User, _coverage.ToInfluence(_coverage.Add(best.User))));
            budget -= CostOf(best.User);

            // Each bound scores k users afresh, so it is taken at doubling rounds, and only while it keeps falling.
            if (tightening && BitOperations.IsPow2(round))
            {
                long next = BoundByCount(queue, open, budget);
                tightening = next < bound;
                bound = Math.Min(bound, next);
            }
        }

        return Finish(picks, bound);
    }

    /// <summary>By submodularity, no <paramref name="count"/> users add more to S than the largest gains do separately.</summary>
    private long BoundByCount(CandidateQueue queue, int count, double maxCost)
    {
        var largest = new List<Candidate>();
        while (largest.Count < count && queue.TryTake(maxCost, out Candidate next))
        {
            largest.Add(next);
        }

        largest.ForEach(queue.PutBack);
        return _coverage.Total + largest.Sum(candidate => candidate.Gain);
    }

    /// <summary>Nor do any users within the budget add more than the best gains per cost, the last of them in part.</summary>
    private long BoundByBudget(CandidateQueue queue, double budget)
    {
        var best = new List<Candidate>();
        long bound = _coverage.Total;
        for (double left = budget; left > 0 && queue.TryTake(budget, out Candidate next); left -= CostOf(next.User))
        {
            best.Add(next);
            bound += (long)Math.Ceiling(next.Gain * Math.Min(1, left / CostOf(next.User)));
        }

        best.ForEach(queue.PutBack);
        return bound;
    }

    /// <summary>Whether published seeds obey the campaign as it now stands, and leave no room for one more.</summary>
    private bool StillAllowed(int[] seeds, Rules rules)
    {
        if (
            seeds.Length > rules.K
            || !seeds.AsSpan().StartsWith(rules.Included)
            || seeds.Skip(rules.Included.Length).Any(rules.Barred.Contains)
        )
        {
            return false;
        }

        double left = rules.Budget - seeds.Sum(CostOf);
        HashSet<int> taken = [.. seeds, .. rules.Barred];
        return left >= 0
            && (
                seeds.Length == rules.K
                || !Enumerable
                    .Range(1, _graph.Users.Limit - 1)
                    .Any(user => _graph.Users.IsUsed(user) && CostOf(user) <= left && !taken.Contains(user))
            );
    }

    private sealed record Rules(int K, int[] Included, HashSet<int> Barred, double Budget);
}
