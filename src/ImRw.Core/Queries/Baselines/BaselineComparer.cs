using ImRw.Core.Exact;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Selection;

namespace ImRw.Core.Queries;

/// <summary>Holds seeds against what the usual rankings would give the same campaign.</summary>
internal sealed class BaselineComparer(Hypergraph graph, ModelOptions model, CancellationToken cancellation)
{
    /// <summary>Of all ranks together. The top of the ranking is settled long before.</summary>
    private const double RankTolerance = 1e-6;

    public BaselineComparison Compare(Campaign campaign, int[] seeds)
    {
        var baseSet = BaseSet.Of(graph, campaign);
        int[] baseUsers = baseSet?.Users ?? [];
        var rules = new CampaignRules(graph, campaign, baseSet);
        (string Name, Func<int, double> ScoreOf)[] methods = [.. Scores()];
        (int[] Order, int Picked)[] rankings = [.. methods.Select(method => rules.GoDown(CampaignRules.Ranked(graph, method.ScoreOf)))];
        ISpread spread = Spreads.Of(graph, model, cancellation);
        var starts = WalkStarts.AtPresent(graph, campaign.Audience);
        Func<ArraySegment<int>[], double[]> influenceOf = spread.InfluenceAbove(baseUsers, starts);
        ArraySegment<int> Start(int ranking, int count) => new(rankings[ranking].Order, 0, count);

        double[] first = influenceOf([.. rankings.Select((ranking, place) => Start(place, ranking.Picked)), seeds]);
        double influence = first[rankings.Length];
        MatchSearch[] searches = [.. rankings.Select(ranking => new MatchSearch(ranking.Order.Length, influence))];
        foreach ((int place, MatchSearch search) in searches.Index())
        {
            search.Note(rankings[place].Picked, first[place]);
        }

        while (NextProbes(searches) is [_, ..] probes)
        {
            double[] found = influenceOf([.. probes.Select(probe => Start(probe.Ranking, probe.Count))]);
            foreach ((int question, (int ranking, int count)) in probes.Index())
            {
                searches[ranking].Note(count, found[question]);
            }
        }

        return new BaselineComparison
        {
            Seeds = [.. seeds.Select(graph.Users.NameOf)],
            Influence = influence,
            StandardError = spread.StandardError(baseUsers, seeds, starts.WeightOf),
            Spend = SpendOn(seeds),
            Baselines =
            [
                .. rankings.Select(
                    (ranking, place) =>
                        new Baseline
                        {
                            Method = methods[place].Name,
                            Seeds = [.. Start(place, ranking.Picked).Select(graph.Users.NameOf)],
                            Influence = first[place],
                            Spend = SpendOn(Start(place, ranking.Picked)),
                            SeedsToMatch = searches[place].Answer,
                            SpendToMatch = searches[place].Answer is { } count ? SpendOn(Start(place, count)) : null,
                        }
                ),
            ],
        };
    }

    /// <summary>Divides one pass among the searches that are still open.</summary>
    private static List<(int Ranking, int Count)> NextProbes(MatchSearch[] searches)
    {
        List<(int, int)> probes = [];
        int open = searches.Count(search => search.IsOpen);
        foreach ((int ranking, MatchSearch search) in searches.Index().Where(search => search.Item.IsOpen))
        {
            probes.AddRange(search.Probes((EightValues.Count - probes.Count) / open--).Select(count => (ranking, count)));
        }

        return probes;
    }

    private double SpendOn(IEnumerable<int> users) => SeedChoice.SpendOf(users.Select(user => graph.Profiles.Of(user).Cost));

    private IEnumerable<(string Name, Func<int, double> ScoreOf)> Scores()
    {
        int[] followers = graph.CountFollowers(graph.Links);
        yield return ("followers", user => followers[user]);
        double[] rank = Baselines.PageRank(graph, RankTolerance, cancellation);
        yield return ("pagerank", user => rank[user]);
        yield return ("random", user => Baselines.Lot(graph, user, model.RandomSeed));
    }
}
