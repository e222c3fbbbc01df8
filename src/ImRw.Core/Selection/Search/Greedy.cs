using System.Runtime.CompilerServices;

namespace ImRw.Core.Selection;

/// <summary>
/// Lazy greedy on a shortlist. F is submodular, so an old score is an upper bound, and only the front of the queue is scored again.
/// Ties go to the id that sorts first. Without a budget it picks what the paper's Algorithm 2 would.
/// </summary>
internal sealed class Greedy(PickedSet picks)
{
    private readonly Shortlist _list = picks.List;

    /// <summary>The candidates who may be picked.</summary>
    public IEnumerable<int> All => Enumerable.Range(_list.Included, _list.Count - _list.Included);

    /// <summary>
    /// Adds to these seeds by gain less the price of the cost, and uses up what is left. Returns whether money was short at this price.
    /// </summary>
    public bool AtPrice(double moneyPrice, int[] seeds)
    {
        picks.Set(seeds);
        bool moneyShort = Pick(All, (gain, cost) => gain - (moneyPrice * cost), least: 0);
        Fill(All);
        return moneyShort;
    }

    /// <summary>
    /// Greedy by gain spends the money first, and greedy by gain per cost the places. Between them lies a price of money at which
    /// both run out together. Bisects towards it from a guess, and returns the sets met on the way, best first.
    /// </summary>
    public List<int[]> AcrossPrices(double guess)
    {
        List<(long Total, int[] Picked)> found = [];
        bool Try(double price, params int[] seeds)
        {
            bool moneyShort = AtPrice(price, seeds);
            found.Add((picks.Total, [.. picks.Picked]));
            return moneyShort;
        }

        if (Try(0))
        {
            double low = 0;
            double high = guess > 0 ? 1.5 * guess : picks.Total;
            int[] dear = found[^1].Picked;
            for (int round = 0; round < Tuning.PricesTried; round++)
            {
                double price = (low + high) / 2;
                bool moneyShort = Try(price);
                (moneyShort ? ref low : ref high) = price;
                dear = moneyShort ? found[^1].Picked : dear;
            }

            // Where many are tied at that price, greedy leaps there from all dear seeds to all cheap ones, and the best is a mixture.
            for ((int few, int many, int round) = (0, dear.Length, 0); few + 1 < many && round < Tuning.PricesTried; round++)
            {
                int kept = (few + many) / 2;
                (Try(high, dear[..kept]) ? ref many : ref few) = kept;
            }

            picks.Set([]);
            Pick(All, (gain, cost) => gain / Math.Max(cost, 1e-100));
            found.Add((picks.Total, [.. picks.Picked]));
        }

        return [.. found.OrderByDescending(set => set.Total).DistinctBy(set => set.Total).Select(set => set.Picked)];
    }

    /// <summary>Adds whoever still fits, by gain for the part that they take of the places and of the money that are left.</summary>
    public void Fill(IEnumerable<int> among)
    {
        double place = 1.0 / (picks.Places - picks.Picked.Count);
        double money = Math.Max(picks.Money, 1e-100);
        if (picks.HasPlace)
        {
            Pick(among, (gain, cost) => gain / (place + (cost / money)));
        }
    }

    /// <summary>Puts the seeds in the order in which greedy would pick among them, so that their gains fall.</summary>
    public void Order()
    {
        int[] seeds = [.. picks.Picked];
        picks.Set([]);
        Pick(seeds, (gain, _) => gain);
    }

    /// <summary>Picks while a score is above the least. Returns whether someone was passed over for lack of money.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Pick(IEnumerable<int> among, Func<long, double, double> score, double least = double.NegativeInfinity)
    {
        Standing StandingOf(int candidate, long gain, int round) => new(score(gain, _list.Costs[candidate]), candidate, gain, round);

        var queue = new PriorityQueue<int, Standing>();
        foreach (int candidate in among)
        {
            if (
                picks.CanAdd(candidate)
                && StandingOf(candidate, _list.Alone[candidate], -_list.Included) is var first
                && first.Score > least
            )
            {
                queue.Enqueue(candidate, first);
            }
        }

        bool moneyShort = false;
        while (picks.HasPlace && queue.TryPeek(out int candidate, out Standing best) && best.Score > least)
        {
            bool affordable = picks.CanAdd(candidate);
            if (best.Round != picks.Picked.Count && (affordable || !moneyShort))
            {
                queue.DequeueEnqueue(candidate, StandingOf(candidate, picks.ValueOf(candidate), picks.Picked.Count));
                continue;
            }

            queue.Dequeue();
            moneyShort |= !affordable;
            if (affordable && picks.IsUseful(candidate, best.Gain))
            {
                picks.Add(candidate);
            }
        }

        return moneyShort;
    }

    /// <summary>A candidate's score and gain when so many had been picked. The best sorts first.</summary>
    private readonly record struct Standing(double Score, int Candidate, long Gain, int Round) : IComparable<Standing>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int CompareTo(Standing other) =>
            Score > other.Score ? -1
            : Score < other.Score ? 1
            : Candidate - other.Candidate;
    }
}
