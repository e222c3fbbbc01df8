using ImRw.Core.Storage;

namespace ImRw.Core.Network;

/// <summary>
/// Keeps the links that a walker chooses among in step with those that were made. Between two users, each way weighs what its own link does,
/// and a fraction of what the link back does. Where links last under a half-life, that is times the level of activity of whom it leads to.
/// </summary>
internal sealed class LinkWeigher(Hypergraph graph, double reverseWeight)
{
    // By user, the level that the links to them have now.
    private byte[] _levels = [];

    public bool CountsReverse => reverseWeight > 0;

    public long Bytes => Arrays.Bytes(_levels);

    /// <summary>Call after any edit of the link.</summary>
    public void Update(Pair link)
    {
        double there = MadeWeight(link.User, link.Followed);
        double back = reverseWeight > 0 ? MadeWeight(link.Followed, link.User) : 0;
        Set(link.User, link.Followed, Weigh(there, back, link.Followed));
        if (reverseWeight > 0)
        {
            Set(link.Followed, link.User, Weigh(back, there, link.User));
        }
    }

    /// <summary>The first of two hints ahead of an edit of a link.</summary>
    public void PrefetchExtents(int from, int to)
    {
        graph.Choices.PrefetchExtent(graph.LinksOf(from));
        graph.Choices.PrefetchExtent(graph.LinksOf(to));
        graph.Links.PrefetchExtent(graph.LinksOf(to));
    }

    public void PrefetchLists(int from, int to)
    {
        graph.Choices.Prefetch(graph.LinksOf(from));
        graph.Choices.Prefetch(graph.LinksOf(CountsReverse ? to : 0));
        graph.Links.Pool.Prefetch(graph.LinksOf(CountsReverse ? to : 0));
    }

    /// <summary>Takes in every link of a loaded network. Those that the choices already hold keep their slots.</summary>
    public void UpdateAll()
    {
        for (int user = 1; user < graph.Users.Limit; user++)
        {
            UpdateLinksOf(user);
        }
    }

    /// <summary>Call after the times of the user's activities have changed. The level is coarse, so that it seldom does too.</summary>
    public void Relevel(UserId user)
    {
        Arrays.EnsureTable(ref _levels, graph.Users.Limit);
        if (graph.Fading!.LevelOf(user) is var level && level != _levels[user])
        {
            _levels[user] = level;
            foreach (int follower in graph.FollowersOf(user))
            {
                Set(follower, user, WeightOf(follower, user));
            }

            UpdateLinksOf(reverseWeight > 0 ? user : 0);
        }
    }

    /// <summary>0 if the walker has no such link to choose.</summary>
    public double WeightOf(int from, int to) => Weigh(MadeWeight(from, to), reverseWeight > 0 ? MadeWeight(to, from) : 0, to);

    private double Weigh(double own, double back, int to) =>
        (own + (reverseWeight * back)) * (1L << (to < _levels.Length ? _levels[to] : 0));

    private double MadeWeight(int from, int to) =>
        graph.Links.IndexOf(graph.LinksOf(from), to) is >= 0 and int slot ? graph.Links.Weights.Get(graph.LinksOf(from), slot) : 0;

    private void UpdateLinksOf(int user)
    {
        foreach (int followed in graph.Links[graph.LinksOf(user)])
        {
            if (followed != 0)
            {
                Update(new Pair(new UserId(user), followed));
            }
        }
    }

    private void Set(int from, int to, double weight)
    {
        int list = graph.LinksOf(from);
        int slot = graph.Choices.IndexOf(list, to);
        if (slot < 0)
        {
            graph.Choices.Add(list, to, weight);
        }
        else if (weight == 0)
        {
            graph.Choices.RemoveAt(list, slot);
        }
        else
        {
            graph.Choices.SetWeight(list, slot, weight);
        }
    }
}
