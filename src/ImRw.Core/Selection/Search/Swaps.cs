using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Selection;

/// <summary>
/// Replaces one seed by one candidate for as long as that gains. One look at a candidate's rows prices their swap with every seed:
/// their gain, less the seed's loss, plus the part of that loss which they would make good.
/// </summary>
internal sealed class Swaps(PickedSet picks)
{
    private readonly Shortlist _list = picks.List;

    // For each row, the seed who stands on it first; anyone for a row without seeds.
    private int[] _holders = [];
    private long[] _madeGood = [];

    /// <summary>Each candidate's <see cref="PickedSet.ValueOf"/>, as the last call left them, and 0 for the included.</summary>
    public double[] Values { get; private set; } = [];

    /// <summary>For each candidate who is no seed, what their best swap would lose; infinite where none was tried.</summary>
    public double[] Margins { get; private set; } = [];

    /// <summary>
    /// Swaps until no swap gains, or <paramref name="work"/>, which it adds to, has reached the limit. Returns whether it has.
    /// </summary>
    public bool Improve(ref long work)
    {
        Arrays.EnsureTable(ref _holders, _list.Rows);
        _holders.AsSpan(0, _list.Rows).Clear();
        _madeGood = new long[_list.Count];
        Values = new double[_list.Count];
        Margins = new double[_list.Count];
        int[] seeds = ScoreSeeds(ref work);
        int others = _list.Count - _list.Included;
        for (int turn = 0, unchanged = 0; unchanged < others; turn = (turn + 1) % others, unchanged++)
        {
            int candidate = _list.Included + turn;
            Margins[candidate] = double.PositiveInfinity;
            if (picks.IsSeed(candidate))
            {
                continue;
            }

            Values[candidate] = Gain(candidate);
            work += _list.EntriesOf(candidate).Length + seeds.Length;
            if (work < Tuning.MostWorkOfSwaps && BestSwap(candidate, seeds) is >= 0 and int seed)
            {
                picks.Remove(seed);
                picks.Add(candidate);
                seeds = ScoreSeeds(ref work);
                unchanged = -1;
            }
        }

        return work >= Tuning.MostWorkOfSwaps;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] ScoreSeeds(ref long work)
    {
        ReadOnlySpan<ulong> hits = picks.Hits;
        int[] holders = _holders;
        long[] worth = _list.Worth;
        int positionBits = _list.PositionBits;
        int positionMask = (1 << positionBits) - 1;
        for (int seed = 0; seed < _list.Count; seed++)
        {
            long loss = _list.Exclusive[seed] + _list.Bonuses[seed];
            foreach (int entry in picks.IsSeed(seed) ? _list.EntriesOf(seed) : [])
            {
                ulong row = hits[entry >> positionBits];
                int first = BitOperations.TrailingZeroCount(row);
                int holds = ((first ^ (entry & positionMask)) - 1) >> 31;
                ref int holder = ref holders[entry >> positionBits];
                holder ^= (holder ^ seed) & holds;
                loss += (worth[first] - worth[BitOperations.TrailingZeroCount(row & (row - 1))]) & holds;
            }

            Values[seed] = seed >= _list.Included && picks.IsSeed(seed) ? loss : 0;
        }

        work += _list.Size;
        return [.. picks.Picked];
    }

    /// <summary>Also notes, for each seed, how much more the candidate would gain without them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Gain(int candidate)
    {
        ReadOnlySpan<ulong> hits = picks.Hits;
        int[] holders = _holders;
        long[] madeGood = _madeGood;
        long[] worth = _list.Worth;
        int positionBits = _list.PositionBits;
        int positionMask = (1 << positionBits) - 1;
        long gain = _list.Exclusive[candidate] + _list.Bonuses[candidate];
        foreach (int entry in _list.EntriesOf(candidate))
        {
            ulong row = hits[entry >> positionBits];
            ulong bit = 1UL << (entry & positionMask);
            ulong rest = row & (row - 1);
            long now = worth[BitOperations.TrailingZeroCount(row | bit)] - worth[BitOperations.TrailingZeroCount(row)];
            gain += now;
            madeGood[holders[entry >> positionBits]] +=
                worth[BitOperations.TrailingZeroCount(rest | bit)] - worth[BitOperations.TrailingZeroCount(rest)] - now;
        }

        return gain;
    }

    /// <summary>The seed whom the candidate would best replace, or -1 if that gains nothing. Clears what was made good.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int BestSwap(int candidate, int[] seeds)
    {
        double[] values = Values;
        double[] costs = _list.Costs;
        long[] madeGood = _madeGood;
        int best = -1;
        double least = double.PositiveInfinity;
        double needed = costs[candidate] - picks.Money;
        foreach (int seed in seeds)
        {
            double loss = values[seed] - madeGood[seed];
            madeGood[seed] = 0;
            if (loss < least && costs[seed] >= needed)
            {
                best = seed;
                least = loss;
            }
        }

        Margins[candidate] = least - values[candidate];
        return Margins[candidate] < 0 ? best : -1;
    }
}
