using ImRw.Core.Network;

namespace ImRw.Core.Queries;

/// <summary>What one cut gave: what then happened, and the scores of the baselines.</summary>
internal sealed record WatchedCut(long TimeMs, Aftermath Aftermath, BacktestScore[] Baselines);

/// <summary>
/// Goes through the events once with nothing expiring, whatever the settings on trial. It picks the baselines' seeds at each cut, and
/// witnesses the horizon after it.
/// </summary>
internal sealed class History
{
    public static readonly string[] BaselineNames = ["most followers", "most recent followers", "PageRank", "random"];

    private const int RandomPicks = 100;

    private readonly Timeline _timeline;
    private readonly BacktestOptions _options;
    private readonly LiveNetwork _whole;
    private readonly LiveNetwork _recent;
    private int _applied;

    /// <param name="timeline">The events, which have been checked.</param>
    /// <param name="model">Says what events mean.</param>
    /// <param name="options">The horizon is also how far back a follower is recent.</param>
    public History(Timeline timeline, ModelOptions model, BacktestOptions options)
    {
        _timeline = timeline;
        _options = options;
        var lasting = new ModelOptions
        {
            Alpha = model.Alpha,
            MinRating = model.MinRating,
            Undirected = model.Undirected,
            RandomSeed = model.RandomSeed,
        };
        _whole = new LiveNetwork(lasting);
        _recent = new LiveNetwork(lasting with { LinkTtl = options.Horizon });
    }

    /// <summary>Whether there has been any link so far.</summary>
    public bool HasLinks { get; private set; }

    /// <summary>Call for each cut in order. Null if nobody is active in its horizon.</summary>
    public WatchedCut? Watch(long cutMs)
    {
        ApplyUpTo(_timeline.CountBefore(cutMs));
        _recent.Pairs.Clock.AdvanceTo(cutMs - 1);
        string[][] ranked = [.. Ranked()];
        string[][] random = RandomSeeds(cutMs);

        // Events of one time do not see each other, since none came after another.
        var aftermath = new Aftermath();
        for (int end = _timeline.CountBefore(cutMs + (long)_options.Horizon.TotalMilliseconds); _applied < end;)
        {
            int next = _applied;
            for (long timeMs = _timeline[next].TimeMs; next < end && _timeline[next].TimeMs == timeMs; next++)
            {
                aftermath.Witness(_timeline[next], _whole);
            }

            ApplyUpTo(next);
        }

        return aftermath.ActiveUsers == 0
            ? null
            : new WatchedCut(cutMs, aftermath, [.. ranked.Select(aftermath.Score), MeanOf([.. random.Select(aftermath.Score)])]);
    }

    private static BacktestScore MeanOf(BacktestScore[] scores) =>
        new()
        {
            Share = scores.Average(score => score.Share),
            Linked = scores.Average(score => score.Linked),
            Adopted = scores.Average(score => score.Adopted),
        };

    private IEnumerable<string[]> Ranked()
    {
        Hypergraph graph = _whole.Graph;
        int[] followers = graph.CountFollowers();
        int[] recent = _recent.Graph.CountFollowers();
        double[] rank = Baselines.PageRank(graph);
        yield return Baselines.Top(graph, user => followers[user], _options.K);

        // Followers of any age settle its many ties.
        yield return Baselines.Top(
            graph,
            user => recent[_recent.Graph.FindUser(graph.Users[user])] + (followers[user] / graph.Users.Limit),
            _options.K
        );
        yield return Baselines.Top(graph, user => rank[user], _options.K);
    }

    private string[][] RandomSeeds(long cutMs)
    {
        string[] users = Baselines.Top(_whole.Graph, _ => 0, int.MaxValue);
        var random = new SplitMix(_whole.Model.RandomSeed, cutMs);
        int k = Math.Min(_options.K, users.Length);
        string[] Pick(int number)
        {
            for (int place = 0; place < k; place++)
            {
                int other = place + (int)(random.Next() % (ulong)(users.Length - place));
                (users[place], users[other]) = (users[other], users[place]);
            }

            return users[..k];
        }

        return [.. Enumerable.Range(0, RandomPicks).Select(Pick)];
    }

    private void ApplyUpTo(int end)
    {
        for (; _applied < end; _applied++)
        {
            Utf8Event e = _timeline[_applied];
            HasLinks |= e.Type == EventType.Link;
            _whole.Apply(e);
            if (!e.IsAboutActivity || e.Row != 0)
            {
                _recent.Apply(e);
            }
        }
    }
}
