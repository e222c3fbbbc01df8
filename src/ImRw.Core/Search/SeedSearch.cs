using ImRw.Core.Sampling;

namespace ImRw.Core.Search;

/// <summary>
/// Looks for the seeds with the greatest F(S) on one sample's walks, within a campaign's limits. It works on a shortlist of the users
/// whose stand-alone gains promise most, and widens that while anyone outside could still beat a seed. Nothing is carried over from
/// earlier searches, so the result is a pure function of the walks. Amounts are in the walks' fixed-point units.
/// </summary>
internal sealed class SeedSearch
{
    private const int MostGrowth = 3;

    /// <summary>A set that the bound cannot put within this share of the best is worth a longer search.</summary>
    private const double DoubtfulGap = 0.01;

    private readonly Prospects _prospects;
    private readonly Cover _cover;
    private readonly Shortlist _list;
    private readonly Swaps _swaps;
    private readonly PriceBound _bound;
    private readonly SampleView _walks;
    private readonly Limits _limits;
    private readonly Correction? _correction;
    private readonly List<int> _candidates = [];
    private readonly Greedy _greedy;
    private bool _finished;

    /// <summary>Makes a first greedy pick, from which the caller may see that the walks are too noisy to go on with.</summary>
    public SeedSearch(SearchSpace space, SampleView walks, Limits limits, Correction? correction = null, double likelyMoneyPrice = 0)
    {
        _prospects = space.Prospects;
        _cover = space.Cover;
        _list = space.Cover.List;
        _swaps = space.Swaps;
        _bound = space.Bound;
        _walks = walks;
        _limits = limits;
        _correction = correction;
        _prospects.Load(walks, limits, correction);
        MoneyPrice = Budgeted ? Relaxation.SolveMany(_prospects.Caps, _prospects.Costs, _prospects.Places, likelyMoneyPrice).MoneyPrice : 0;

        // A correction is for candidates who are close together. With fresh walks, a cap is noisier than the gain that replaces it.
        int count = correction switch
        {
            { FirstVisits: not null } => (4 * _prospects.Places) + 400,
            null when !Budgeted => (3 * _prospects.Places / 2) + 8,
            _ => (2 * _prospects.Places) + (Budgeted ? 64 : 8),
        };
        _greedy = new Greedy(_cover);
        Load(_prospects.TakeMostProfitable(count, MoneyPrice, double.NegativeInfinity));
        _greedy.AtPrice(MoneyPrice, []);
    }

    /// <summary>The included, and then the others.</summary>
    public int[] Seeds => [.. _limits.Included, .. _cover.Picked.Select(candidate => _list.Users[candidate])];

    /// <summary>What all the money is worth at the margin, as far as is known yet.</summary>
    public double MoneyPrice { get; private set; }

    public long Total => _cover.Total;

    private bool Budgeted => !_prospects.Costs.IsEmpty;

    /// <summary>Beyond this, a shortlist only grows to fill places. Where so many users are all but tied, any of them will do.</summary>
    private int MostCandidates => (16 * _cover.Places) + 4096;

    /// <summary>Ends with the seeds in the order of falling gains, and none that adds nothing.</summary>
    public void Finish()
    {
        Admit(Budgeted ? _prospects.TakeBestByCost() : []);
        int[] greedyOrder = [.. _cover.Picked];
        var local = new LocalSearch(_cover, _swaps, _greedy);
        local.Improve(Budgeted ? _greedy.AcrossPrices(MoneyPrice) : [greedyOrder]);
        for (int[] found = Seeds; Admit(Rivals()); found = Seeds)
        {
            greedyOrder = [];
            local = new LocalSearch(_cover, _swaps, _greedy);
            int[] picked = _list.CandidatesOf(found[_list.Included..]);
            local.Improve(Budgeted ? [picked, .. _greedy.AcrossPrices(MoneyPrice)] : _greedy.AcrossPrices(0));
        }

        _bound.Start();
        if (!_bound.Tighten(DoubtfulGap))
        {
            local.ForceEach();
        }

        if (Budgeted || !greedyOrder.SequenceEqual(_cover.Picked))
        {
            _greedy.Order();
        }

        _finished = true;
    }

    /// <summary>
    /// No set within the limits has a greater total. It is tightened until within this share of the total, if it can be. Call it last.
    /// </summary>
    public double Bound(double closeEnough)
    {
        _bound.Tighten(closeEnough);
        return _bound.With(_prospects);
    }

    /// <summary>
    /// For each user on the shortlist, what they add to the other seeds on the walks, and about how far that would have to move to change
    /// whether they are one. Until the search is finished, it goes by what each would gain alone.
    /// </summary>
    public IEnumerable<(int User, double Value, double Margin)> Contests()
    {
        double[] values = _finished ? _swaps.Values : [.. _list.Alone.Select((gain, candidate) => candidate < _list.Included ? 0.0 : gain)];
        var relaxed = Relaxation.Solve(values, _list.Costs, _cover.Places);
        for (int candidate = _list.Included; candidate < _list.Count; candidate++)
        {
            double margin = Math.Abs(Relaxation.Profit(values, _list.Costs, relaxed.MoneyPrice, candidate) - relaxed.PlacePrice);
            margin = _finished ? Math.Min(margin, _swaps.Margins[candidate]) : margin;
            yield return (_list.Users[candidate], values[candidate] - _list.Bonuses[candidate], margin);
        }
    }

    /// <summary>If there are any, adds these users to the shortlist and empties the cover.</summary>
    private bool Admit(int[] users)
    {
        if (users.Length > 0)
        {
            Load(users);
        }

        return users.Length > 0;
    }

    private void Load(int[] users)
    {
        _candidates.AddRange(users);
        _list.Load(_walks, _limits.Included, _candidates, _prospects.Costs, _correction);
        _cover.Reset(_prospects.Places);
    }

    /// <summary>Takes from the prospects those whose caps could win a place, or fill one.</summary>
    private int[] Rivals()
    {
        if (_cover.Places == 0 || _cover.SampledTotal == _walks.Sample.Owners * _walks.Sample.OneUser)
        {
            return [];
        }

        var relaxed = Relaxation.Solve(_swaps.Values, _list.Costs, _cover.Places);
        MoneyPrice = relaxed.MoneyPrice;
        int count = MostGrowth * _candidates.Count;
        int[] rivals = _prospects.TakeMostProfitable(Math.Min(count, MostCandidates - _candidates.Count), MoneyPrice, relaxed.PlacePrice);
        return _cover.HasPlace ? [.. rivals, .. _prospects.TakeAffordable(count, _cover.Money)] : rivals;
    }
}
