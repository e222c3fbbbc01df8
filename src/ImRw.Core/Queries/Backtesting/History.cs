using ImRw.Core.Network;
using ImRw.Core.Selection;

namespace ImRw.Core.Queries;

/// <summary>A baseline's score at one cut. Those of one family differ only in their span of time.</summary>
internal sealed record BaselineScore(string Family, string Name, BacktestScore Score);

/// <summary>What one cut gave: how many users there were, what then happened, and the scores of the baselines.</summary>
internal sealed record WatchedCut(long TimeMs, int Users, Aftermath Aftermath, BaselineScore[] Baselines);

/// <summary>
/// Goes through the events once with nothing expiring, whatever the settings on trial. It picks the baselines' seeds at each cut, and
/// witnesses the horizon after it.
/// </summary>
internal sealed class History
{
    public const string Random = "random";
    public const string Given = "given seeds";

    private const int RandomPicks = 100;

    /// <summary>Nothing expires in this time, but a time to live makes the network keep each pair's time.</summary>
    private static readonly TimeSpan Ever = TimeSpan.FromMilliseconds(Limit.MaxTimeMs - Limit.MinTimeMs + 1);

    private readonly Timeline _timeline;
    private readonly BacktestOptions _options;
    private readonly LiveNetwork _whole;
    private readonly HashSet<string> _seedsSeen = [];
    private int _applied;

    /// <param name="timeline">The events, which have been checked.</param>
    /// <param name="model">Says what events mean.</param>
    /// <param name="options">The horizon is also how far back a follower is recent.</param>
    public History(Timeline timeline, ModelOptions model, BacktestOptions options)
    {
        _timeline = timeline;
        _options = options;
        _whole = new LiveNetwork(
            new ModelOptions
            {
                Alpha = model.Alpha,
                MinRating = model.MinRating,
                Undirected = model.Undirected,
                RandomSeed = model.RandomSeed,
                LinkTtl = Ever,
                ActivityTtl = Ever,
            }
        );
    }

    /// <summary>Whether there has been any link so far.</summary>
    public bool HasLinks { get; private set; }

    /// <summary>The given seeds who have been in the network at the end of no horizon so far.</summary>
    public string[] UnknownSeeds => [.. _options.Seeds.Except(_seedsSeen)];

    /// <summary>The windows and half-lives worth trying for a horizon: from an eighth of it to sixteen times it.</summary>
    public static IEnumerable<TimeSpan> SpansFor(TimeSpan horizon) =>
        Enumerable
            .Range(-3, 8)
            .Select(power => Math.Round(Math.ScaleB(horizon.TotalMilliseconds, power)))
            .Where(Limit.TimeToLive.Allows)
            .Distinct()
            .Select(TimeSpan.FromMilliseconds);

    /// <summary>Call for each cut in order. Null if nobody who counts is active in its horizon.</summary>
    public WatchedCut? Watch(long cutMs)
    {
        ApplyUpTo(_timeline.CountBefore(cutMs));
        int users = _whole.Graph.Users.Count;
        (string Family, string Name, string[][] Picks)[] baselines = [.. Picks(cutMs)];

        // Events of one time do not see each other, since none came after another.
        var aftermath = new Aftermath(_options.Campaign, _whole.Model.RandomSeed + cutMs);
        for (int end = _timeline.CountBefore(cutMs + (long)_options.Horizon.TotalMilliseconds); _applied < end;)
        {
            int next = _applied;
            for (long timeMs = _timeline[next].TimeMs; next < end && _timeline[next].TimeMs == timeMs; next++)
            {
                aftermath.Witness(_timeline[next], _whole);
            }

            ApplyUpTo(next);
        }

        _seedsSeen.UnionWith(_options.Seeds.Where(seed => _whole.Graph.Users.Find(seed) != 0));
        return aftermath.ActiveValue == 0
            ? null
            : new WatchedCut(
                cutMs,
                users,
                aftermath,
                [
                    .. baselines
                        .AsParallel()
                        .AsOrdered()
                        .Select(one => new BaselineScore(one.Family, one.Name, MeanOf([.. one.Picks.Select(aftermath.Score)]))),
                ]
            );
    }

    private static BacktestScore MeanOf(BacktestScore[] scores) =>
        scores is [var only]
            ? only
            : new()
            {
                Share = scores.Average(score => score.Share),
                Linked = scores.Average(score => score.Linked),
                Adopted = scores.Average(score => score.Adopted),
                Onward = scores.Average(score => score.Onward),
            };

    private IEnumerable<(string Family, string Name, string[][] Picks)> Picks(long cutMs)
    {
        Hypergraph graph = _whole.Graph;
        var rules = new CampaignRules(graph, _options.Campaign);
        var counts = new Counts(_whole, _options.Campaign, cutMs);
        double[] followers = counts.Followers(_ => 1);
        int[] byFollowers = [.. CampaignRules.Ranked(graph, user => followers[user])];
        string[] Pick(IEnumerable<int> ranking) => [.. rules.Fill(ranking).Select(graph.Users.NameOf)];

        // Followers of any age settle a count's many ties.
        string[][] Top(Func<int, double> countOf) => [Pick(byFollowers.OrderByDescending(countOf))];
        (string, string, string[][]) Plain(string name, params string[][] picks) => (name, name, picks);
        string[][] InWindow(TimeSpan window)
        {
            double[] recent = counts.Followers(ageMs => ageMs <= window.TotalMilliseconds ? 1 : 0);
            return Top(user => recent[user]);
        }

        yield return Plain("most followers", Pick(byFollowers));
        yield return Plain("most recent followers", InWindow(_options.Horizon));
        double[] rank = Baselines.PageRank(graph);
        yield return Plain("PageRank", Pick(CampaignRules.Ranked(graph, user => rank[user])));
        var random = new SplitMix(_whole.Model.RandomSeed, cutMs);
        int[] lots = [.. CampaignRules.Ranked(graph, _ => 0)];
        IEnumerable<int> Draw()
        {
            for (int place = 0; place < lots.Length; place++)
            {
                int other = place + (int)(random.Next() % (ulong)(lots.Length - place));
                (lots[place], lots[other]) = (lots[other], lots[place]);
                yield return lots[place];
            }
        }

        yield return Plain(Random, [.. Enumerable.Range(0, RandomPicks).Select(_ => Pick(Draw()))]);
        foreach (TimeSpan span in SpansFor(_options.Horizon))
        {
            double Faded(long ageMs) => Math.Pow(2, -ageMs / span.TotalMilliseconds);

            double[] faded = counts.Followers(Faded);
            double[] activity = counts.Activity(Faded);
            string text = Quantities.Format(span);
            yield return ("window", $"followers in the last {text}", InWindow(span));
            yield return ("faded", $"followers, half-life {text}", Top(user => faded[user]));
            yield return ("active", $"most active, half-life {text}", Top(user => activity[user]));
            yield return ("both", $"activity times followers, half-life {text}", Top(user => activity[user] * followers[user]));
        }

        if (_options.Seeds.Count > 0)
        {
            yield return Plain(Given, [.. _options.Seeds.Distinct()]);
        }
    }

    private void ApplyUpTo(int end)
    {
        for (; _applied < end; _applied++)
        {
            Utf8Event e = _timeline[_applied];
            HasLinks |= e.Type == EventType.Link;
            _whole.Apply(e);
        }
    }
}
