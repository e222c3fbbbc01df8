using System.IO.Hashing;
using System.Runtime.CompilerServices;
using ImRw.Core.Network;

namespace ImRw.Core.Queries;

/// <summary>The usual ways to pick seeds without a model of influence. They see who follows whom, and no weights or activities.</summary>
internal static class Baselines
{
    private const double Damping = 0.85;

    /// <summary>By user number, adding up to 1. Rank flows to those followed, and from a user who follows nobody to everyone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] PageRank(Hypergraph graph, double tolerance = 1e-10, CancellationToken cancellation = default)
    {
        int[] users = [.. Enumerable.Range(1, graph.Users.Limit - 1).Where(graph.Has)];
        double[] rank = new double[graph.Users.Limit];
        double[] next = new double[graph.Users.Limit];
        Array.ForEach(users, user => rank[user] = 1.0 / users.Length);

        // Each round shrinks the change by the damping at least.
        for (double change = 1; change > tolerance; (rank, next) = (next, rank))
        {
            cancellation.ThrowIfCancellationRequested();
            Array.Clear(next);
            double passed = 0;
            foreach (int user in users)
            {
                ReadOnlySpan<int> followed = graph.Links[graph.LinksOf(user)];
                passed += followed.IsEmpty ? 0 : Damping * rank[user];
                double fraction = Damping * rank[user] / graph.Links.CountValues(graph.LinksOf(user));
                foreach (int other in followed)
                {
                    next[other] += fraction;
                }
            }

            change = 0;
            foreach (int user in users)
            {
                next[user] += (1 - passed) / users.Length;
                change += Math.Abs(next[user] - rank[user]);
            }
        }

        return rank;
    }

    /// <summary>A score from the id alone, so that every worker draws the same pick, and it stays while the network changes.</summary>
    public static double Lot(Hypergraph graph, int user, long randomSeed) => XxHash3.HashToUInt64(graph.Users[user], randomSeed);
}
