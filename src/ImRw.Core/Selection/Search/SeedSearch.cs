namespace ImRw.Core.Selection;

/// <summary>The parts of a search that hold large arrays, kept so that the next need not allocate them. For one search at a time.</summary>
internal sealed class SearchSpace
{
    public GainCaps Unlisted { get; } = new();

    public PickedSet Picks { get; } = new(new Shortlist());

    public Swaps Swaps => field ??= new(Picks);

    public PriceBound Bound => field ??= new(Picks);
}

/// <summary>
/// Looks for the seeds with the greatest F(S) on one sample, within a campaign's constraints. It works on a shortlist of the facilities
/// whose stand-alone gains promise most, and widens that while any outside could still beat a seed. Nothing is carried over from
/// earlier searches, so the result is a pure function of the sample.
/// </summary>
internal sealed class SeedSearch(SearchSpace space, IFacilities sample, Constraints constraints)
{
    private readonly GainCaps _unlisted = space.Unlisted;
    private readonly PickedSet _picks = space.Picks;
    private readonly Shortlist _list = space.Picks.List;
    private readonly Greedy _greedy = new(space.Picks);
    private readonly List<int> _candidates = [];
    private bool _finished;

    /// <summary>The included, and then the others.</summary>
    public int[] Seeds => [.. constraints.Included, .. _picks.Picked.Select(candidate => _list.Users[candidate])];

    /// <summary>What all the money is worth at the margin, as far as is known yet.</summary>
    public double MoneyPrice { get; private set; }

    public long Total => _picks.Total;

    private bool Budgeted => !_unlisted.Costs.IsEmpty;

    /// <summary>Makes a first greedy pick, from which the caller may see that the sample is too noisy to go on with.</summary>
    public SeedSearch Start(double likelyMoneyPrice = 0)
    {
        _unlisted.Load(sample, constraints);
        MoneyPrice = Budgeted ? Relaxation.SolveMany(_unlisted.Caps, _unlisted.Costs, _unlisted.Places, likelyMoneyPrice).MoneyPrice : 0;
        int count = Tuning.FirstCandidates(_unlisted.Places, Budgeted, sample.Bonuses);
        Load(_unlisted.TakeMostProfitable(count, MoneyPrice, double.NegativeInfinity));
        _greedy.AtPrice(MoneyPrice, []);
        return this;
    }

    /// <summary>Ends with the seeds in the order of falling gains, and none that adds nothing.</summary>
    public void Finish()
    {
        Admit(Budgeted ? _unlisted.TakeBestByCost() : []);
        int[] greedyOrder = [.. _picks.Picked];
        var local = new LocalSearch(_picks, space.Swaps, _greedy);
        local.Improve(Budgeted ? _greedy.AcrossPrices(MoneyPrice) : [greedyOrder]);
        for (int[] found = Seeds; Admit(Rivals()); found = Seeds)
        {
            greedyOrder = [];
            local = new LocalSearch(_picks, space.Swaps, _greedy);
            local.Improve(
                Budgeted ? [_list.CandidatesOf(found[_list.Included..]), .. _greedy.AcrossPrices(MoneyPrice)] : _greedy.AcrossPrices(0)
            );
        }

        space.Bound.Start();
        if (!space.Bound.Tighten(Tuning.DoubtfulGap))
        {
            local.ForceEach();
        }

        if (Budgeted || !greedyOrder.SequenceEqual(_picks.Picked))
        {
            _greedy.Order();
        }

        _finished = true;
    }

    /// <summary>
    /// No set within the constraints has a greater total. It is tightened until within this fraction of the total, if it can be. Call it last.
    /// </summary>
    public double Bound(double closeEnough)
    {
        space.Bound.Tighten(closeEnough);
        return space.Bound.With(_unlisted);
    }

    /// <summary>
    /// For each user on the shortlist, what they add to the other seeds in the sample, and about how far that would have to move to change
    /// whether they are one. Until the search is finished, it goes by what each would gain alone.
    /// </summary>
    public IEnumerable<(int User, double Value, double Margin)> Contests()
    {
        double[] values = _finished
            ? space.Swaps.Values
            : [.. _list.Alone.Select((gain, candidate) => candidate < _list.Included ? 0.0 : gain)];
        var relaxed = Relaxation.Solve(values, _list.Costs, _picks.Places);
        for (int candidate = _list.Included; candidate < _list.Count; candidate++)
        {
            double margin = Math.Abs(Relaxation.Profit(values, _list.Costs, relaxed.MoneyPrice, candidate) - relaxed.PlacePrice);
            margin = _finished ? Math.Min(margin, space.Swaps.Margins[candidate]) : margin;
            yield return (_list.Users[candidate], values[candidate] - _list.Bonuses[candidate], margin);
        }
    }

    /// <summary>If there are any, adds these users to the shortlist and empties the picks.</summary>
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
        _list.Load(sample, constraints.Included, _candidates, _unlisted.Costs);
        _picks.Reset(_unlisted.Places);
    }

    /// <summary>Takes from the unlisted those whose caps could win a place, or fill one.</summary>
    private int[] Rivals()
    {
        if (_picks.Places == 0 || _picks.SampledTotal == sample.MostTotal)
        {
            return [];
        }

        var relaxed = Relaxation.Solve(space.Swaps.Values, _list.Costs, _picks.Places);
        MoneyPrice = relaxed.MoneyPrice;
        int count = Tuning.MostGrowth * _candidates.Count;
        int[] rivals = _unlisted.TakeMostProfitable(
            Math.Min(count, Tuning.MostCandidates(_picks.Places) - _candidates.Count),
            MoneyPrice,
            relaxed.PlacePrice
        );
        return _picks.HasPlace ? [.. rivals, .. _unlisted.TakeAffordable(count, _picks.Money)] : rivals;
    }
}
