using System.Runtime.CompilerServices;
using ImRw.Core.Network;
using ImRw.Core.Walks;

namespace ImRw.Core.Evaluation;

/// <summary>
/// The linear threshold spread, with the probabilities of equation (1) as weights: a user becomes active once the weights of the
/// active add up to their threshold, which is uniform from 0 to 1. That is the same as each user heeding one other, or nobody, by
/// those weights, and being active if that chain leads to a seed (Kempe, Kleinberg and Tardos 2003). Whom to heed is one step of a
/// walk, so no item is flattened, and a cascade takes time in proportion to the users.
/// </summary>
internal sealed class ThresholdSimulator(Hypergraph graph, double decay)
{
    private enum State : byte
    {
        Unknown,
        Inactive,
        Active,
    }

    /// <summary>The mean number of users activated, seeds included.</summary>
    public (double Spread, double StandardError) Simulate(
        IReadOnlyList<int> seeds,
        int cascades,
        long randomSeed,
        string? audience = null,
        Action? onCascade = null,
        CancellationToken cancellation = default
    )
    {
        int[] counted = [.. Enumerable.Range(1, graph.Users.Limit - 1).Where(user => graph.IsIn(audience, user))];
        Func<SplitMix, long> NewRunner()
        {
            (var states, var chain) = (new State[graph.Users.Limit], new int[graph.Users.Limit]);
            return random => Run(seeds, counted, states, chain, random);
        }

        return RepeatedRuns.Average(NewRunner, cascades, randomSeed, onCascade, cancellation);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Run(IReadOnlyList<int> seeds, int[] counted, State[] states, int[] chain, SplitMix random)
    {
        Array.Clear(states);
        states[0] = State.Inactive;
        foreach (int seed in seeds)
        {
            states[seed] = State.Active;
        }

        long active = 0;
        foreach (int start in counted)
        {
            // Users count as inactive while the chain grows, which is the answer if it runs into itself.
            (int user, int length) = (start, 0);
            while (states[user] == State.Unknown)
            {
                states[user] = State.Inactive;
                chain[length++] = user;
                user = random.NextDouble() < decay ? StepRule.Take(graph, user, (uint)random.Next()).User : 0;
            }

            foreach (int follower in chain.AsSpan(0, states[user] == State.Active ? length : 0))
            {
                states[follower] = State.Active;
            }

            active += states[start] == State.Active ? 1 : 0;
        }

        return active;
    }
}
