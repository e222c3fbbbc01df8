using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Queries;

/// <summary>Counts a network's degrees, in one pass over its links.</summary>
internal static class DegreeCounter
{
    public static NetworkDegrees Count(Hypergraph graph)
    {
        int[] followers = graph.CountFollowers(graph.Links);
        int Activities(int user) =>
            Enumerable.Range(1, graph.Channels - 1).Sum(channel => graph.Choices.CountValues(graph.ListOf(user, channel)));

        return new NetworkDegrees(
            Spread(graph.Users, user => followers[user]),
            Spread(graph.Users, user => graph.Links.CountValues(graph.LinksOf(user))),
            Spread(graph.Users, Activities),
            Spread(graph.Items, graph.Members.CountValues)
        );
    }

    private static DegreeSpread Spread(IdTable ids, Func<int, int> degreeOf)
    {
        int[] numbers = [.. Enumerable.Range(1, ids.Limit - 1).Where(ids.IsUsed)];
        int[] degrees = [.. numbers.Select(degreeOf)];
        return new DegreeSpread(degrees, numbers.Length == 0 ? null : ids.NameOf(numbers[Array.IndexOf(degrees, degrees.Max())]));
    }
}
