using System.Numerics;
using System.Runtime.CompilerServices;

namespace ImRw.Core.Selection;

/// <summary>
/// The best choice of candidates whose values simply add up, if one may be taken in part. A candidate's profit is their value
/// less the price of their cost. Costs are fractions of the money, and there are none without a budget.
/// </summary>
/// <param name="Value">No choice within the places and the money is worth more.</param>
/// <param name="MoneyPrice">μ: what all the money is worth at the margin.</param>
/// <param name="PlacePrice">The least profit that wins a place; 0 if places are left over.</param>
/// <param name="Taken">The choice, with the part taken of each. A candidate may stand twice, with parts that add up.</param>
internal sealed record Relaxation(double Value, double MoneyPrice, double PlacePrice, List<(int Candidate, double Part)> Taken)
{
    /// <summary>
    /// At any price μ, the most profitable candidates give a bound, and their value and spend a tangent to that convex function of
    /// μ. Each round tries the price where a falling and a rising tangent cross.
    /// </summary>
    public static Relaxation Solve(ReadOnlySpan<double> values, ReadOnlySpan<double> costs, int places)
    {
        Choice dear = Choose(values, costs, places, 0);
        Choice least = dear;
        Choice cheap = new Choice([], 0, 0, 0, 0);
        for (int round = 0; round < Tuning.MostRelaxationRounds && dear.Spend > 1; round++)
        {
            double price = Math.Max(0, (dear.Value - cheap.Value) / (dear.Spend - cheap.Spend));
            Choice next = Choose(values, costs, places, price);
            least = next.Bound < least.Bound ? next : least;
            if (next.Bound <= (dear.Value + (price * (1 - dear.Spend))) * (1 + Tuning.RelaxationPrecision))
            {
                break;
            }

            (next.Spend > 1 ? ref dear : ref cheap) = next;
        }

        double part = dear.Spend > 1 ? (1 - cheap.Spend) / (dear.Spend - cheap.Spend) : 1;
        List<(int, double)> taken = [];
        Array.ForEach(dear.Candidates, candidate => taken.Add((candidate, part)));
        Array.ForEach(cheap.Candidates, candidate => taken.Add((candidate, 1 - part)));
        return new Relaxation(least.Bound, least.MoneyPrice, least.PlacePrice, taken);
    }

    /// <summary>
    /// The value and the price alone, in few passes over many candidates. It solves for the pool of those chosen so far, and looks
    /// at all again at the pool's price, until that adds next to nothing.
    /// </summary>
    public static (double Value, double MoneyPrice) SolveMany(
        ReadOnlySpan<double> values,
        ReadOnlySpan<double> costs,
        int places,
        double likelyPrice
    )
    {
        Choice least = Choose(values, costs, places, likelyPrice);
        SortedDictionary<int, (double Value, double Cost)> pool = [];
        Choice last = least;
        for (int round = 0; round < Tuning.MostRelaxationRounds && !costs.IsEmpty; round++)
        {
            foreach (int candidate in last.Candidates)
            {
                pool[candidate] = (values[candidate], costs[candidate]);
            }

            Relaxation pooled = Solve([.. pool.Values.Select(one => one.Value)], [.. pool.Values.Select(one => one.Cost)], places);
            if (least.Bound <= pooled.Value * (1 + Tuning.PoolPrecision))
            {
                break;
            }

            last = Choose(values, costs, places, pooled.MoneyPrice);
            least = last.Bound < least.Bound ? last : least;
        }

        return (least.Bound, least.MoneyPrice);
    }

    /// <summary>
    /// Up to <paramref name="count"/> candidates of positive value, with the greatest profits above <paramref name="floor"/>,
    /// least first. Ties go to whom <paramref name="ties"/> puts first, or to the lower number.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int[] MostProfitable(
        ReadOnlySpan<double> values,
        ReadOnlySpan<double> costs,
        double moneyPrice,
        int count,
        double floor,
        Comparison<int>? ties = null
    )
    {
        var best = new PriorityQueue<int, (double Profit, int Candidate)>(new WorstFirst(ties));
        double least = count > 0 ? Math.BitIncrement(floor) : double.PositiveInfinity;
        for (int first = 0; first < values.Length; first += Vector<double>.Count)
        {
            int end = Math.Min(first + Vector<double>.Count, values.Length);
            if (end - first == Vector<double>.Count)
            {
                Vector<double> profits = new(values[first..]);
                profits -= costs.IsEmpty ? default : moneyPrice * new Vector<double>(costs[first..]);
                if (!Vector.GreaterThanOrEqualAny(profits, new Vector<double>(least)))
                {
                    continue;
                }
            }

            for (int candidate = first; candidate < end; candidate++)
            {
                double profit = Profit(values, costs, moneyPrice, candidate);
                if (profit < least || values[candidate] <= 0)
                {
                    continue;
                }

                if (best.Count < count)
                {
                    best.Enqueue(candidate, (profit, candidate));
                }
                else
                {
                    best.EnqueueDequeue(candidate, (profit, candidate));
                }

                if (best.Count == count && best.TryPeek(out _, out (double Profit, int) worst))
                {
                    least = ties is null ? Math.BitIncrement(worst.Profit) : worst.Profit;
                }
            }
        }

        int[] result = new int[best.Count];
        foreach (ref int candidate in result.AsSpan())
        {
            candidate = best.Dequeue();
        }

        return result;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Profit(ReadOnlySpan<double> values, ReadOnlySpan<double> costs, double moneyPrice, int candidate) =>
        values[candidate] - (costs.IsEmpty ? 0 : moneyPrice * costs[candidate]);

    private static Choice Choose(ReadOnlySpan<double> values, ReadOnlySpan<double> costs, int places, double moneyPrice)
    {
        int[] chosen = MostProfitable(values, costs, moneyPrice, places, floor: 0);
        double value = 0;
        double spend = 0;
        foreach (int candidate in chosen)
        {
            value += values[candidate];
            spend += costs.IsEmpty ? 0 : costs[candidate];
        }

        double placePrice = places > 0 && chosen.Length == places ? Profit(values, costs, moneyPrice, chosen[0]) : 0;
        return new Choice(chosen, value, spend, moneyPrice, placePrice);
    }

    private readonly record struct Choice(int[] Candidates, double Value, double Spend, double MoneyPrice, double PlacePrice)
    {
        public double Bound => Value + (MoneyPrice * (1 - Spend));
    }

    private sealed class WorstFirst(Comparison<int>? ties) : IComparer<(double Profit, int Candidate)>
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public int Compare((double Profit, int Candidate) x, (double Profit, int Candidate) y) =>
            x.Profit < y.Profit ? -1
            : x.Profit > y.Profit ? 1
            : ties?.Invoke(y.Candidate, x.Candidate) ?? (y.Candidate - x.Candidate);
    }
}
