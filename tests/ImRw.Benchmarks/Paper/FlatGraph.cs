using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Queries;

namespace ImRw.Benchmarks.Paper;

/// <summary>The weighted graph of equation (1), by incoming edges, each user's in falling order of probability. 8 bytes an edge.</summary>
internal sealed class FlatGraph
{
    public FlatGraph(Hypergraph graph, double decay)
    {
        var row = new FlatRow(new InfluenceGraph(graph, decay));
        int[] filled = new int[graph.Users.Limit];
        for (int influencer = 1; influencer < filled.Length; influencer++)
        {
            foreach (int target in row.Flatten(influencer))
            {
                filled[target]++;
            }
        }

        Incoming = [.. filled.Select(count => new Edge[count])];
        for (int influencer = 1; influencer < filled.Length; influencer++)
        {
            foreach (int target in row.Flatten(influencer))
            {
                Incoming[target][--filled[target]] = new Edge(influencer, (float)row[target]);
            }
        }

        Parallel.ForEach(Incoming, edges => edges.AsSpan().Sort(static (x, y) => y.Probability.CompareTo(x.Probability)));
        Users = [.. Enumerable.Range(1, filled.Length - 1).Where(graph.Users.IsUsed)];
    }

    /// <summary>Of the links alone, with their own probabilities.</summary>
    public FlatGraph(CascadeRule rule)
    {
        Hypergraph graph = rule.Graph;
        Edge[] EdgesTo(int user) =>
            [
                .. graph
                    .Choices[graph.LinksOf(user)]
                    .ToArray()
                    .Select((from, slot) => new Edge(from, (float)rule.ProbabilityOf(user, slot)))
                    .OrderByDescending(edge => edge.Probability),
            ];

        Incoming = [.. Enumerable.Range(0, graph.Users.Limit).Select(EdgesTo)];
        Users = [.. graph.UsersIn(null)];
        IsThreshold = rule.IsThreshold;
    }

    /// <summary>Whether at most one of a user's incoming edges is live.</summary>
    public bool IsThreshold { get; }

    public int[] Users { get; }

    public Edge[][] Incoming { get; }

    /// <summary>The number of edges, from an even sample of about two thousand users.</summary>
    public static double EstimateEdges(Hypergraph graph)
    {
        var row = new FlatRow(new InfluenceGraph(graph, 0.5));
        var random = new SplitMix(1);
        return Enumerable.Range(0, 2000).Average(_ => row.Flatten(1 + random.Next(graph.Users.Limit - 1)).Length) * (graph.Users.Limit - 1);
    }

    internal readonly record struct Edge(int From, float Probability);
}
