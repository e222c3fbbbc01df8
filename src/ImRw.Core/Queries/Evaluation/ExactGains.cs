using ImRw.Core.Exact;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Selection;
using ImRw.Core.Threading;

namespace ImRw.Core.Queries;

/// <summary>
/// Each seed's gain over those before it, by the last step into it. What first reaches the seed at step t gains decay^t, less what the
/// earlier seeds would have drawn from the rest of that walk. It costs two evaluations a seed.
/// </summary>
internal static class ExactGains
{
    public static GainSources[] Of(Hypergraph graph, WalkSettings settings, int[] seeds, WalkStarts starts)
    {
        AdjacencyLists followers = graph.ListFollowers(graph.Choices);
        var gains = new GainSources[seeds.Length];
        int threads = Math.Clamp(seeds.Length, 1, settings.Threads);
        SpinningPool.Run(
            threads,
            thread =>
            {
                var exact = new ExactInfluence(graph, settings);
                for (int rank = thread; rank < seeds.Length; rank += threads)
                {
                    gains[rank] = OfLast(exact, seeds[..(rank + 1)], starts, followers);
                }
            }
        );
        return gains;
    }

    private static GainSources OfLast(ExactInfluence exact, int[] seeds, WalkStarts starts, AdjacencyLists followers)
    {
        int seed = seeds[^1];
        int walkLength = exact.Settings.WalkLength;
        double[] drawnWithin = new double[walkLength + 1];
        exact.Hitting(seeds[..^1], (steps, hitting) => drawnWithin[steps] = hitting[seed]);
        var sources = new GainSources(seed) { Own = exact.Settings.IgnoreSelf ? 0 : starts.WeightOf(seed) * (1 - drawnWithin[walkLength]) };
        exact.Pass.Forward(
            walkLength - 1,
            (position, standing) =>
            {
                starts.AddTo(position == 0 ? standing : []);
                foreach (int stop in exact.Settings.MeetsAt(position) ? seeds : [])
                {
                    standing[stop] = 0;
                }

                sources.CreditArrivals(
                    exact.Graph,
                    standing,
                    followers[seed],
                    exact.Settings.Decay * (1 - drawnWithin[walkLength - position - 1])
                );
            }
        );
        return sources;
    }
}
