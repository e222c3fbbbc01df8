using System.Text;
using ImRw.Core.Network;

namespace ImRw.Core.Queries;

/// <summary>Who was active in one horizon, and whom each user would have drawn as a seed. Any seeds can then be scored.</summary>
internal sealed class Aftermath
{
    private readonly Dictionary<string, int> _active = [];
    private readonly Dictionary<string, HashSet<int>> _linkedTo = [];
    private readonly Dictionary<string, HashSet<int>> _adoptedAfter = [];

    public int ActiveUsers => _active.Count;

    /// <param name="e">An event of the horizon.</param>
    /// <param name="before">All that happened at earlier times, with nothing expired.</param>
    public void Witness(in Utf8Event e, LiveNetwork before)
    {
        if (!e.Adds(before.Model.MinRating) || before.Erased.Contains(e.User))
        {
            return;
        }

        string user = Encoding.UTF8.GetString(e.User);
        if (e.IsAboutActivity)
        {
            WitnessActivity(e, NumberOf(user), before.Graph);
        }
        else if (!e.User.SequenceEqual(e.Target) && !before.Erased.Contains(e.Target))
        {
            string followed = Encoding.UTF8.GetString(e.Target);
            Credit(_linkedTo, followed, NumberOf(user));
            if (before.Model.Undirected)
            {
                Credit(_linkedTo, user, NumberOf(followed));
            }
        }
    }

    public BacktestScore Score(IReadOnlyList<string> seeds)
    {
        HashSet<int> Drawn(Dictionary<string, HashSet<int>> bySeed) => [.. seeds.SelectMany(seed => bySeed.GetValueOrDefault(seed) ?? [])];

        HashSet<int> linked = Drawn(_linkedTo);
        HashSet<int> adopted = Drawn(_adoptedAfter);
        return new BacktestScore
        {
            Share = (double)linked.Union(adopted).Count() / ActiveUsers,
            Linked = (double)linked.Count / ActiveUsers,
            Adopted = (double)adopted.Count / ActiveUsers,
            Seeds = seeds,
        };
    }

    private static void Credit(Dictionary<string, HashSet<int>> bySeed, string seed, int user)
    {
        bySeed.TryAdd(seed, []);
        bySeed[seed].Add(user);
    }

    private void WitnessActivity(in Utf8Event e, int active, Hypergraph graph)
    {
        int kind = graph.Kinds.IndexOf(e.Kind);
        UserId user = graph.FindUser(e.User);
        ItemId item = graph.FindItem(e.Target, kind);
        bool Holds(UserId holder) => graph.SlotOf(Pair.OfActivity(holder, item), kind + 1) >= 0;

        foreach (int followed in Holds(user) ? [] : graph.Choices[graph.LinksOf(user)])
        {
            if (Holds(new UserId(followed)))
            {
                Credit(_adoptedAfter, graph.Users.NameOf(followed), active);
            }
        }
    }

    private int NumberOf(string user)
    {
        _active.TryAdd(user, _active.Count);
        return _active[user];
    }
}
