using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Queries;

/// <summary>
/// Chooses the nodes of a <see cref="ReachGraph"/>. Each drawn seed gets an equal part of the places, for its likeliest direct ways to the
/// audience, by a link or through an item. What room is left goes to the likeliest followers of whoever is drawn.
/// </summary>
internal sealed class ReachSketcher(Hypergraph graph, ISpread spread, int[] seeds, WalkStarts starts, int[] baseUsers)
{
    private const int MostSeeds = 20;
    private const int MostUsers = 120;
    private const int MostItems = 30;
    private const int MostEdges = 400;
    private const int MembersOfAnItem = 2;

    private readonly double[] _hitting = spread.HittingAbove(baseUsers, seeds);
    private readonly int[] _drawnSeeds = [.. seeds.Take(MostSeeds)];
    private readonly HashSet<int> _seeds = [.. seeds];

    // By a user's number, or an item's negated.
    private readonly OrderedDictionary<int, ReachNode> _nodes = [];
    private readonly List<ReachEdge> _edges = [];
    private int _users;

    public ReachGraph Sketch()
    {
        foreach ((int place, int seed) in _drawnSeeds.Index())
        {
            _nodes.Add(seed, UserNode(seed, place + 1));
        }

        ILookup<int, (int Follower, double Chance)> followers = LinksToDrawn()
            .ToLookup(link => link.Followed, link => (link.Follower, link.Chance));
        foreach (int seed in _drawnSeeds)
        {
            AddAround(seed, followers[seed]);
        }

        var further = LinksToDrawn()
            .Where(link => !_nodes.ContainsKey(link.Follower))
            .OrderByDescending(link => link.Chance * _hitting[link.Followed]);
        foreach ((int follower, int followed, _) in further.Take(MostUsers - _users))
        {
            AddUser(follower, followed);
        }

        AddOverlaps();
        return new ReachGraph([.. _nodes.Values], _edges);
    }

    private bool IsReached(int user) => _hitting[user] > 0 && !_seeds.Contains(user) && starts.Has(user);

    /// <summary>From reached users to those drawn so far, in one pass over the links.</summary>
    private List<(int Follower, int Followed, double Chance)> LinksToDrawn()
    {
        bool[] isDrawn = new bool[graph.Users.Limit];
        _nodes.Keys.Where(node => node > 0).ToList().ForEach(user => isDrawn[user] = true);
        List<(int, int, double)> links = [];
        for (int user = 1; user < isDrawn.Length; user++)
        {
            int list = graph.LinksOf(user);
            ReadOnlySpan<int> followed = graph.Choices[list];
            for (int slot = 0; slot < followed.Length; slot++)
            {
                if (isDrawn[followed[slot]] && IsReached(user) && spread.ChanceOfLink(user, slot) is > 0 and double chance)
                {
                    links.Add((user, followed[slot], chance));
                }
            }
        }

        return links;
    }

    private void AddAround(int seed, IEnumerable<(int Follower, double Chance)> followers)
    {
        int places = MostUsers / _drawnSeeds.Length;
        int end = _users + places;
        var items = graph
            .ActivitiesOf(seed)
            .Select(activity => (activity.Item, Carried: activity.Weight * Members(activity.Item).Sum(member => member.Chance)))
            .Where(item => item.Carried > 0)
            .OrderByDescending(item => item.Carried)
            .Take(Math.Clamp(MostItems / _drawnSeeds.Length, 1, Math.Max(1, places / 2 / MembersOfAnItem)));
        foreach ((int item, _) in items)
        {
            _nodes.TryAdd(-item, new ReachNode(graph.Items.NameOf(item)) { Kind = graph.Kinds.Names[graph.Items.ScopeOf(item)] });
            Connect(seed, -item);
            foreach ((int member, _) in Members(item).OrderByDescending(member => member.Chance).Take(MembersOfAnItem))
            {
                AddUser(member, -item);
            }
        }

        foreach ((int follower, _) in followers.OrderByDescending(link => link.Chance).Take(end - _users))
        {
            AddUser(follower, seed);
        }
    }

    private IEnumerable<(int User, double Chance)> Members(int item) =>
        Enumerable
            .Range(0, graph.Members.Count(item))
            .Select(slot => (User: graph.Members[item][slot], Chance: StepRule.ChanceThrough(graph, item, slot)))
            .Where(member => member.Chance > 0 && IsReached(member.User));

    /// <summary>Shows where seeds share a follower or an item.</summary>
    private void AddOverlaps()
    {
        foreach (int node in _nodes.Keys.Skip(_drawnSeeds.Length))
        {
            bool IsTied(int seed) =>
                node > 0 ? graph.Choices.IndexOf(graph.LinksOf(node), seed) >= 0 : graph.Members.IndexOf(-node, seed) >= 0;

            _drawnSeeds.Where(IsTied).Take(2).ToList().ForEach(seed => Connect(seed, node));
        }
    }

    private void AddUser(int user, int source)
    {
        _users += _nodes.TryAdd(user, UserNode(user, rank: null)) ? 1 : 0;
        Connect(source, user);
    }

    private void Connect(int from, int to)
    {
        var edge = new ReachEdge(_nodes.IndexOf(from), _nodes.IndexOf(to));
        if (_edges.Count < MostEdges && !_edges.Contains(edge))
        {
            _edges.Add(edge);
        }
    }

    private ReachNode UserNode(int user, int? rank) =>
        new(graph.Users.NameOf(user))
        {
            Name = graph.Profiles.Of(user).Name,
            Rank = rank,
            Probability = Math.Min(1, _hitting[user]),
        };
}
