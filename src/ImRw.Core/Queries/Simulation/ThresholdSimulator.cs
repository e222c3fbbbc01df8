using System.Runtime.CompilerServices;
using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Queries;

/// <summary>
/// The linear threshold spread, with the probabilities of equation (1) as weights: a user becomes active once the weights of the
/// active add up to their threshold, which is uniform from 0 to 1. That is the same as each user heeding one other, or nobody, by
/// those weights, and being active if that chain leads to a seed (Kempe, Kleinberg and Tardos 2003). Whom to heed is one step of a
/// walk, so no item is flattened, and a cascade takes time in proportion to the users.
/// </summary>
internal sealed class ThresholdSimulator(Hypergraph graph, double decay) : SpreadSimulator
{
    private enum State : byte
    {
        Unknown,
        Inactive,
        Active,
    }

    protected override Func<SplitMix, double> NewRunner(int[] seeds, Func<int, double> weightOf)
    {
        (int, double)[] users =
        [
            .. graph.UsersIn(null).Select(user => (User: user, Weight: weightOf(user))).Where(start => start.Weight > 0),
        ];
        var states = new State[graph.Users.Limit];
        int[] chain = new int[graph.Users.Limit];
        return random => Run(seeds, users, states, chain, random);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Run(int[] seeds, (int User, double Weight)[] counted, State[] states, int[] chain, SplitMix random)
    {
        Array.Clear(states);
        states[0] = State.Inactive;
        foreach (int seed in seeds)
        {
            states[seed] = State.Active;
        }

        double active = 0;
        foreach ((int start, double weight) in counted)
        {
            // Users count as inactive while the chain grows, which is the answer if it runs into itself.
            int user = start;
            int length = 0;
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

            active += states[start] == State.Active ? weight : 0;
        }

        return active;
    }
}
