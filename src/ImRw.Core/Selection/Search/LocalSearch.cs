namespace ImRw.Core.Selection;

/// <summary>
/// Improves greedy's sets on one shortlist: by swaps, under a budget by packing the money and the places afresh, and where that leaves
/// doubt by forcing one candidate in or out and settling again.
/// </summary>
internal sealed class LocalSearch(PickedSet picks, Swaps swaps, Greedy greedy)
{
    private readonly Shortlist _list = picks.List;
    private int[] _best = [];
    private long _bestTotal = long.MinValue;
    private long _work;
    private bool _exhausted;

    /// <summary>Leaves the best set in the picks, and its values in the swaps.</summary>
    public void Improve(List<int[]> starts)
    {
        foreach (int[] start in starts.Take(Tuning.MostStarts))
        {
            if (!start.SequenceEqual(picks.Picked))
            {
                picks.Set(start);
            }

            if (Polish(Tuning.MostPolishRounds) <= Tuning.PackedWell * picks.Total)
            {
                break;
            }
        }

        ReturnToBest();
    }

    /// <summary>
    /// Goes on from <see cref="Improve"/>, with seeds and others by turns. First come those who would be worth most over their price if no seed stood in their
    /// way, which packing cannot see. Around one who is forced in, a few seeds are all picked afresh.
    /// </summary>
    public void ForceEach()
    {
        var relaxed = Relaxation.Solve(swaps.Values, _list.Costs, picks.Places);
        double PriceOf(int candidate) => (relaxed.MoneyPrice * _list.Costs[candidate]) + relaxed.PlacePrice;
        double Promise(int candidate) =>
            picks.IsSeed(candidate) ? PriceOf(candidate) - swaps.Values[candidate] : _list.Alone[candidate] - PriceOf(candidate);

        int[] order =
        [
            .. greedy
                .All.OrderByDescending(Promise)
                .GroupBy(picks.IsSeed)
                .SelectMany(side => side.Index())
                .OrderBy(entry => entry.Index)
                .Select(entry => entry.Item),
        ];
        long end = _work + Tuning.MostWorkOfForcing;
        int least = _list.Count <= Tuning.FewCandidates || _list.Size <= Tuning.SmallSize ? Tuning.LeastForced : 0;
        foreach (int candidate in order.TakeWhile((_, forced) => (_work < end || forced < least) && !_exhausted))
        {
            bool isSeed = _best.Contains(candidate);
            picks.Set(isSeed ? _best.Except([candidate]) : [candidate]);
            greedy.Fill(
                isSeed ? greedy.All.Except([candidate])
                : _best.Length > Tuning.FewSeeds ? _best
                : []
            );
            greedy.Fill(greedy.All);
            Polish(isSeed ? 1 : 0);
        }

        ReturnToBest();
    }

    /// <summary>
    /// Settles and packs by turns. Returns the slack that is left: the most that another packing could seem to gain, if what each
    /// candidate adds to the present seeds is a guide.
    /// </summary>
    private double Polish(int packings)
    {
        for ((int round, long reached) = (0, long.MinValue); ; round++)
        {
            Settle();
            var relaxed = Relaxation.Solve(swaps.Values, _list.Costs, picks.Places);
            double sum = picks.Picked.Sum(seed => swaps.Values[seed]);
            double slack = relaxed.MoneyPrice > 0 ? relaxed.Value - sum : 0;
            if (
                _exhausted
                || round == packings
                || picks.Total <= reached
                || slack <= Tuning.PackedWell * picks.Total
                || Packing.Improve(swaps.Values, _list.Costs, picks.Places, relaxed, sum + (Tuning.PackedWell * picks.Total / 10))
                    is not { } packed
            )
            {
                return slack;
            }

            reached = picks.Total;
            picks.Set(packed);
        }
    }

    /// <summary>Swaps, drops the seeds that others have made useless, and fills the places and money that this frees.</summary>
    private void Settle()
    {
        int[] before;
        int round = 0;
        do
        {
            _exhausted = swaps.Improve(ref _work);
            before = [.. picks.Picked];
            foreach (int seed in before)
            {
                if (!picks.IsUseful(seed, (long)swaps.Values[seed]) && !picks.IsUseful(seed, picks.ValueOf(seed)))
                {
                    picks.Remove(seed);
                }
            }

            greedy.Fill(greedy.All);
        } while (!before.SequenceEqual(picks.Picked) && !_exhausted && ++round < Tuning.MostPolishRounds);

        if (picks.Total > _bestTotal)
        {
            _best = [.. picks.Picked];
            _bestTotal = picks.Total;
        }
    }

    private void ReturnToBest()
    {
        if (!_best.SequenceEqual(picks.Picked))
        {
            picks.Set(_best);
            Settle();
        }
    }
}
