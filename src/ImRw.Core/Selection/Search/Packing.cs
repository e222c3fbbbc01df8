using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ImRw.Core.Selection;

/// <summary>
/// Packs the places and the money with whole candidates, as if their values added up. It finds the exchanges of several seeds at
/// once that a budget calls for and single swaps miss. The best packing differs from the relaxation's choice only in candidates
/// whose profit is near the price of a place, so it tries those, nearest first, and keeps the packings that no other beats.
/// </summary>
internal static class Packing
{
    /// <summary>The best packing found that is worth more than <paramref name="toBeat"/>, or null.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int[]? Improve(double[] values, double[] costs, int places, Relaxation relaxed, double toBeat)
    {
        double Surplus(int candidate) => Relaxation.Profit(values, costs, relaxed.MoneyPrice, candidate) - relaxed.PlacePrice;

        HashSet<int> chosen = [.. Relaxation.MostProfitable(values, costs, relaxed.MoneyPrice, places, floor: 0)];
        int[] doubtful =
        [
            .. Enumerable
                .Range(0, values.Length)
                .Where(candidate => values[candidate] > 0 && Math.Abs(Surplus(candidate)) < relaxed.Value - toBeat)
                .OrderBy(candidate => Math.Abs(Surplus(candidate))),
        ];
        doubtful = Varied(doubtful, values, costs, chosen);
        var start = new State(chosen.Count, chosen.Sum(candidate => costs[candidate]), chosen.Sum(candidate => values[candidate]), 0, 0);
        List<State> states = [start];
        List<State> merged = [];
        ulong? best = null;
        NoteBest();
        foreach ((int index, int candidate) in doubtful.Index())
        {
            int sign = chosen.Contains(candidate) ? -1 : 1;
            var flip = new State(sign, sign * costs[candidate], sign * values[candidate], Math.Abs(Surplus(candidate)), 1UL << index);
            Merge(CollectionsMarshal.AsSpan(states), flip, relaxed.Value - toBeat, merged);
            (states, merged) = (merged, states);
            NoteBest();
            Thin(states, state => state.Regret + (relaxed.MoneyPrice * Math.Abs(1 - state.Cost) / Tuning.MostFlipped));
        }

        chosen.SymmetricExceptWith(doubtful.Where((_, index) => ((best >> index) & 1) == 1));
        return best is null ? null : [.. chosen.Order()];

        void NoteBest()
        {
            foreach (State state in states)
            {
                if (state.Count <= places && state.Cost <= 1 && state.Value > toBeat)
                {
                    best = state.Flipped;
                    toBeat = state.Value;
                }
            }
        }
    }

    /// <summary>
    /// The first few candidates, and then only those who are unlike them. Flipping one is pointless if several others on their side
    /// would each do more for the value and the money.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int[] Varied(int[] candidates, double[] values, double[] costs, HashSet<int> chosen)
    {
        List<(int Candidate, int Sign)> kept = [];
        foreach (int candidate in candidates.TakeWhile(_ => kept.Count < Tuning.MostFlipped))
        {
            int sign = chosen.Contains(candidate) ? -1 : 1;
            int better = 0;
            foreach ((int other, int otherSign) in kept)
            {
                better +=
                    otherSign == sign && sign * (values[other] - values[candidate]) >= 0 && sign * (costs[candidate] - costs[other]) >= 0
                        ? 1
                        : 0;
            }

            if (kept.Count < Tuning.FlippedAnyway || better < Tuning.MostAlike)
            {
                kept.Add((candidate, sign));
            }
        }

        return [.. kept.Select(entry => entry.Candidate)];
    }

    /// <summary>
    /// The states with and without a flip, in order of count and cost. It drops those with too much regret to win, and those that a
    /// cheaper one of the same count is worth as much as.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Merge(ReadOnlySpan<State> states, State flip, double mostRegret, List<State> merged)
    {
        merged.Clear();
        for (int kept = 0, flipped = 0; kept < states.Length || flipped < states.Length;)
        {
            State next = flipped < states.Length ? states[flipped].With(flip) : default;
            if (flipped == states.Length || (kept < states.Length && states[kept].SortsBefore(next)))
            {
                next = states[kept++];
            }
            else
            {
                flipped++;
            }

            if (next.Regret < mostRegret && (merged.Count == 0 || merged[^1].Count != next.Count || merged[^1].Value < next.Value))
            {
                merged.Add(next);
            }
        }
    }

    private static void Thin(List<State> states, Func<State, double> badness)
    {
        if (states.Count > 2 * Tuning.MostPackings)
        {
            double[] sorted = [.. states.Select(badness)];
            Array.Sort(sorted);
            states.RemoveAll(state => badness(state) >= sorted[Tuning.MostPackings]);
        }
    }

    /// <summary>A packing, or a change to one. Its regret is how far its flips alone put it under the relaxation.</summary>
    private readonly record struct State(int Count, double Cost, double Value, double Regret, ulong Flipped)
    {
        public State With(State flip) =>
            new(Count + flip.Count, Cost + flip.Cost, Value + flip.Value, Regret + flip.Regret, Flipped | flip.Flipped);

        public bool SortsBefore(State other) => Count != other.Count ? Count < other.Count : Cost <= other.Cost;
    }
}
