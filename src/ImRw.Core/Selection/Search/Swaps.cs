using System.Runtime.CompilerServices;

namespace ImRw.Core.Selection;

/// <summary>
/// Replaces one seed by one candidate for as long as that gains. One look at a candidate's rows prices their swap with every seed:
/// their gain, less the seed's loss, plus the part of that loss which they would make good.
/// </summary>
internal sealed class Swaps(PickedSet picks)
{
    private readonly Shortlist _list = picks.List;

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

    private int[] ScoreSeeds(ref long work)
    {
        for (int seed = _list.Included; seed < _list.Count; seed++)
        {
            Values[seed] = picks.IsSeed(seed) ? picks.ValueOf(seed) : 0;
        }

        work += _list.Size;
        return [.. picks.Picked];
    }

    /// <summary>Also notes, for each seed, how much more the candidate would gain without them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Gain(int candidate)
    {
        ReadOnlySpan<Servers> servers = picks.Servers;
        long[] madeGood = _madeGood;
        long[] worths = _list.Worths;
        long gain = _list.Exclusive[candidate] + _list.Bonuses[candidate];
        foreach (int row in _list.EntriesOf(candidate))
        {
            Servers of = servers[row];
            gain += worths[row] & of.MaskIf(0);
            madeGood[of.Seed & of.MaskIf(1)] += worths[row] & of.MaskIf(1);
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
