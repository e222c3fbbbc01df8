using System.Runtime.InteropServices;
using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Queries;

/// <summary>Lists whom some seeds reach, by ids.</summary>
internal sealed class ReachLister(Hypergraph graph, ModelOptions model, CancellationToken cancellation)
{
    private const int MostSegments = 1000;

    /// <exception cref="UsageException">An option is out of range.</exception>
    public Reach List(int[] seeds, ReachOptions options)
    {
        UsageException.ThrowIfAny([options.Offset < 0 || options.Limit < 0 ? "'offset' and 'limit' must be 0 or more" : null]);
        ISpread spread = Spreads.Of(graph, model, cancellation);
        int[] baseUsers = BaseSet.Of(graph, options.Beside)?.Users ?? [];
        double[] hitting = spread.HittingAbove(baseUsers, seeds);
        var starts = WalkStarts.AtPresent(graph, options.Audience);
        int[] counted = [.. starts.Users.Where(user => graph.IsIn(options.Segment, user))];
        Dictionary<int, int> placeOf = seeds.Index().ToDictionary(seed => seed.Item, seed => seed.Index);

        // Seeds come first, in their order, even where a decay of 1 makes others as certain.
        int[] page =
        [
            .. counted
                .Where(user => hitting[user] > 0)
                .OrderByDescending(user => placeOf.TryGetValue(user, out int place) ? 2 + seeds.Length - place : hitting[user])
                .ThenBy(user => user, Comparer<int>.Create(graph.Users.Compare))
                .Skip(options.Offset)
                .Take(options.Limit),
        ];
        int[] strongest = spread.StrongestSeeds(baseUsers, seeds, page, hitting);
        string[] ids = [.. seeds.Select(graph.Users.NameOf)];
        return new Reach
        {
            Influence = counted.Sum(user => hitting[user] * starts.WeightOf(user)),
            StandardError = spread.StandardError(baseUsers, seeds, user => graph.IsIn(options.Segment, user) ? starts.WeightOf(user) : 0),
            Total = counted.Count(user => hitting[user] > 0),
            Users = [.. page.Zip(strongest, (user, place) => new ReachedUser
                    {
                        User = graph.Users.NameOf(user),
                        Name = graph.Profiles.Of(user).Name,
                        Probability = Math.Min(1, hitting[user]),
                        Weight = starts.Weights?[user],
                        Seed = ids[place],
                        SeedName = graph.Profiles.Of(seeds[place]).Name,
                    })],
            Segments = BySegment(counted, hitting, starts),
        };
    }

    private SegmentReach[] BySegment(int[] users, double[] hitting, WalkStarts starts)
    {
        // The last user guards against a profile that names a segment twice.
        Dictionary<string, (int Members, double Weight, double Influence, int LastUser)> sums = [];
        foreach (int user in users)
        {
            foreach (string segment in graph.Profiles.Of(user).Segments)
            {
                ref (int Members, double Weight, double Influence, int LastUser) sum = ref CollectionsMarshal.GetValueRefOrAddDefault(
                    sums,
                    segment,
                    out _
                );
                sum =
                    sum.LastUser == user
                        ? sum
                        : (
                            sum.Members + 1,
                            sum.Weight + starts.WeightOf(user),
                            sum.Influence + (hitting[user] * starts.WeightOf(user)),
                            user
                        );
            }
        }

        return
        [
            .. sums.OrderByDescending(pair => pair.Value.Influence)
                .ThenBy(pair => pair.Key, StringComparer.Ordinal)
                .Take(MostSegments)
                .Select(pair => new SegmentReach
                {
                    Segment = pair.Key,
                    Members = pair.Value.Members,
                    Weight = starts.Weights is null ? null : pair.Value.Weight,
                    Influence = pair.Value.Influence,
                }),
        ];
    }
}
