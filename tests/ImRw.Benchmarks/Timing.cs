using System.Diagnostics;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Selection;
using ImRw.Core.Walks;

namespace ImRw.Benchmarks;

internal static class Timing
{
    public static double Ms(Action work)
    {
        long started = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(started).TotalMilliseconds;
    }

    public static double Median(IEnumerable<double> values) => Percentile(values, 0.5);

    public static double Percentile(IEnumerable<double> values, double share) =>
        values.Order().ToArray() is var sorted ? sorted[(int)(share * (sorted.Length - 1))] : 0;

    /// <summary>The median of some runs, after a third as many to warm up.</summary>
    public static double MedianMs(int runs, Action work) =>
        Median(
            Enumerable
                .Range(0, runs + (runs / 3))
                .Select(_ =>
                {
                    GC.Collect();
                    return Ms(work);
                })
                .ToArray()[^runs..]
        );

    /// <summary>A cold answer: allocate and build the walks, then select.</summary>
    public static SelectedSeeds Cold(Hypergraph graph, int k = 50, long randomSeed = 0) => Cold(graph, new Campaign { K = k }, randomSeed);

    public static SelectedSeeds Cold(Hypergraph graph, Campaign campaign, long randomSeed)
    {
        var walks = new StoredWalks(graph, new WalkSettings { RandomSeed = randomSeed });
        walks.Refresh();
        return new SeedSelector(walks).Select(campaign);
    }
}
