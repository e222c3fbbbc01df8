using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Queries;

/// <summary>The paper's Algorithm 1: one user's decayed hitting probability h(j, S), from fresh walks.</summary>
internal static class HittingEstimator
{
    /// <summary>
    /// L from the truncation bound of equation (7) and R from Theorem 2, both at ε. Together they still err by at most ε with
    /// probability 1 - δ: truncation really costs at most ε(1 - decay), and a walk's value lies in [0, decay], so by
    /// Hoeffding this R keeps the sampling error within ε × decay.
    /// </summary>
    public static (int WalkLength, double Walks) Plan(double decay, double epsilon, double delta)
    {
        int walkLength = (int)Math.Clamp(Math.Ceiling(Math.Log(epsilon * (1 - decay)) / Math.Log(decay)) - 1, 1, int.MaxValue);
        return (walkLength, Math.Ceiling(Math.Log(2.0 * walkLength / delta) / (2 * Math.Pow((1 - decay) * epsilon, 2))));
    }

    public static double Estimate(
        Hypergraph graph,
        int user,
        IReadOnlySet<int> seeds,
        double decay,
        int walkLength,
        long walks,
        long randomSeed,
        bool ignoreSelf = false,
        CancellationToken cancellation = default
    )
    {
        if (seeds.Contains(user) && !ignoreSelf)
        {
            return 1;
        }

        var random = new SplitMix(randomSeed);
        double sum = 0;
        for (long walk = 0; walk < walks; walk++)
        {
            cancellation.ThrowIfCancellationRequested();
            double worth = 1;
            for (int step = 0, at = user; step < walkLength && at != 0; step++)
            {
                at = StepRule.Take(graph, at, (uint)random.Next()).User;
                worth *= decay;
                if (seeds.Contains(at))
                {
                    sum += worth;
                    break;
                }
            }
        }

        return sum / walks;
    }
}
