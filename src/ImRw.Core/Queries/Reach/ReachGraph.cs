namespace ImRw.Core;

/// <summary>
/// A small part of the network, fit to be drawn: the first seeds, whom each reaches most directly, and the items between them.
/// </summary>
public sealed class ReachGraph
{
    internal ReachGraph(IReadOnlyList<ReachNode> nodes, IReadOnlyList<ReachEdge> edges)
    {
        Nodes = nodes;
        Edges = edges;
    }

    /// <summary>At most 20 seeds, 120 other users and 30 items, on any network.</summary>
    public IReadOnlyList<ReachNode> Nodes { get; }

    /// <summary>At most 400.</summary>
    public IReadOnlyList<ReachEdge> Edges { get; }
}

/// <summary>A user or an item of a <see cref="ReachGraph"/>.</summary>
public sealed class ReachNode
{
    internal ReachNode(string id) => Id = id;

    /// <summary>The user's or the item's.</summary>
    public string Id { get; }

    /// <summary>An item's kind; null for a user.</summary>
    public string? Kind { get; internal init; }

    /// <summary>From a user's profile.</summary>
    public string? Name { get; internal init; }

    /// <summary>A seed's place among the seeds, from 1.</summary>
    public int? Rank { get; internal init; }

    /// <summary>That all the seeds together, drawn or not, influence a user.</summary>
    public double? Probability { get; internal init; }
}

/// <summary>A way that influence takes, between two places in <see cref="ReachGraph.Nodes"/>.</summary>
/// <param name="From">The one followed, or an item, or a seed who takes part in one.</param>
/// <param name="To">The follower, or the item's member, or that item.</param>
public readonly record struct ReachEdge(int From, int To);
