using ImRw.Core.Network;

namespace ImRw.Core.Queries;

/// <summary>A simple count for each user at one cut. Followers count as the campaign has it: in its audience, and by their value.</summary>
/// <param name="network">The past, with each pair's time.</param>
/// <param name="campaign">The campaign.</param>
/// <param name="cutMs">The cut.</param>
internal sealed class Counts(LiveNetwork network, Campaign campaign, long cutMs)
{
    private readonly Hypergraph _graph = network.Graph;

    /// <summary>Each follower times a weight of their link's age in milliseconds. A link without a time is new.</summary>
    public double[] Followers(Func<long, double> byAge)
    {
        double[] counts = new double[_graph.Users.Limit];
        double WeightOf(int user) => _graph.IsIn(campaign.Audience, user) ? _graph.Profiles.Of(user).Value : 0;

        ForEachPair(
            Kinds.LinkChannel,
            (pair, timeMs) =>
            {
                double weight = byAge(timeMs == Occurrence.Forever ? 0 : cutMs - timeMs);
                counts[pair.Followed] += weight * WeightOf(pair.User);
                counts[pair.User] += network.Model.Undirected ? weight * WeightOf(pair.Followed) : 0;
            }
        );
        return counts;
    }

    /// <summary>Each user's own links and activities that have a time, by the same weight.</summary>
    public double[] Activity(Func<long, double> byAge)
    {
        double[] counts = new double[_graph.Users.Limit];
        int? category = campaign.Category is { } name ? _graph.Categories.Find(name) : null;
        for (int channel = 0; channel < _graph.Channels; channel++)
        {
            ForEachPair(
                channel,
                (pair, timeMs) =>
                {
                    if (timeMs != Occurrence.Forever && (pair.IsLink || category is null || _graph.Categories.Of(pair.Item) == category))
                    {
                        counts[pair.User] += byAge(cutMs - timeMs);
                        counts[pair.IsLink && network.Model.Undirected ? pair.Followed : 0] += byAge(cutMs - timeMs);
                    }
                }
            );
        }

        return counts;
    }

    private void ForEachPair(int channel, Action<Pair, long> take)
    {
        for (int user = 1; user < _graph.Users.Limit; user++)
        {
            ReadOnlySpan<long> timesMs = network.Pairs.LifetimesOf(channel)!.TimesOf(user);
            for (int slot = 0; slot < timesMs.Length; slot++)
            {
                if (
                    Pair.In(channel, new UserId(user), _graph.PairsIn(channel)[_graph.ListOf(user, channel)][slot]) is var pair
                    && network.Pairs.IsAsNamed(pair)
                )
                {
                    take(pair, timesMs[slot]);
                }
            }
        }
    }
}
