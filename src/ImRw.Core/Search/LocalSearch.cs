namespace ImRw.Core.Search;

/// <summary>
/// Improves greedy's sets on one shortlist: by swaps, under a budget by packing the money and the places afresh, and where that leaves
/// doubt by forcing one candidate in or out and settling again.
/// </summary>
internal sealed class LocalSearch(Cover cover, Swaps swaps, Greedy greedy)
{
    private const int MostStarts = 3;
    private const int MostRounds = 4;

    /// <summary>A slack under this share of the total is not worth packing again for.</summary>
    private const double PackedWell = 5e-4;

    /// <summary>In units of <see cref="Shortlist.Size"/>; a millisecond or two.</summary>
    private const long MostWorkOfForcing = 600_000;

    /// <summary>On a shortlist that is quick to score or has few candidates, so many are forced whatever the work.</summary>
    private const int LeastForced = 40;
    private const long SmallSize = 50_000;
    private const int FewCandidates = 24;
    private const int FewSeeds = 8;

    private readonly Shortlist _list = cover.List;
    private int[] _best = [];
    private long _bestTotal = long.MinValue;
    private long _work;
    private bool _exhausted;

    /// <summary>Leaves the best set in the cover, and its values in the swaps.</summary>
    public void Improve(List<int[]> starts)
    {
        foreach (int[] start in starts.Take(MostStarts))
        {
            Restore(start);
            if (Polish(MostRounds) <= PackedWell * cover.Total)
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
        var relaxed = Relaxation.Solve(swaps.Values, _list.Costs, cover.Places);
        double PriceOf(int candidate) => (relaxed.MoneyPrice * _list.Costs[candidate]) + relaxed.PlacePrice;
        double Promise(int candidate) =>
            cover.IsSeed(candidate) ? PriceOf(candidate) - swaps.Values[candidate] : _list.Alone[candidate] - PriceOf(candidate);

        int[] order =
        [
            .. greedy
                .All.OrderByDescending(Promise)
                .GroupBy(cover.IsSeed)
                .SelectMany(side => side.Index())
                .OrderBy(entry => entry.Index)
                .Select(entry => entry.Item),
        ];
        (long end, int least) = (_work + MostWorkOfForcing, _list.Count <= FewCandidates || _list.Size <= SmallSize ? LeastForced : 0);
        foreach (int candidate in order.TakeWhile((_, forced) => (_work < end || forced < least) && !_exhausted))
        {
            bool isSeed = _best.Contains(candidate);
            cover.Set(isSeed ? _best.Except([candidate]) : [candidate]);
            greedy.Fill(
                isSeed ? greedy.All.Except([candidate])
                : _best.Length > FewSeeds ? _best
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
            var relaxed = Relaxation.Solve(swaps.Values, _list.Costs, cover.Places);
            double sum = cover.Picked.Sum(seed => swaps.Values[seed]);
            double slack = relaxed.MoneyPrice > 0 ? relaxed.Value - sum : 0;
            if (
                _exhausted
                || round == packings
                || cover.Total <= reached
                || slack <= PackedWell * cover.Total
                || Packing.Improve(swaps.Values, _list.Costs, cover.Places, relaxed, sum + (PackedWell * cover.Total / 10))
                    is not { } packed
            )
            {
                return slack;
            }

            reached = cover.Total;
            Restore(packed);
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
            before = [.. cover.Picked];
            foreach (int seed in before)
            {
                if (!cover.IsUseful(seed, (long)swaps.Values[seed]) && !cover.IsUseful(seed, cover.ValueOf(seed)))
                {
                    cover.Remove(seed);
                }
            }

            greedy.Fill(greedy.All);
        } while (!before.SequenceEqual(cover.Picked) && !_exhausted && ++round < MostRounds);

        if (cover.Total > _bestTotal)
        {
            _best = [.. cover.Picked];
            _bestTotal = cover.Total;
        }
    }

    private void ReturnToBest()
    {
        if (Restore(_best))
        {
            Settle();
        }
    }

    /// <summary>Returns whether the cover held other seeds.</summary>
    private bool Restore(int[] seeds)
    {
        bool other = !seeds.SequenceEqual(cover.Picked);
        if (other)
        {
            cover.Set(seeds);
        }

        return other;
    }
}
