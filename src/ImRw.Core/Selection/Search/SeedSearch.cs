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
internal sealed class SeedSearch
{
    private readonly SearchSpace _space;
    private readonly IFacilities _sample;
    private readonly Constraints _constraints;
    private readonly Greedy _greedy;
    private readonly List<int> _candidates = [];
    private bool _finished;

    /// <summary>Makes a first greedy pick, from which the caller may see that the sample is too noisy to go on with.</summary>
    public SeedSearch(SearchSpace space, IFacilities sample, Constraints constraints, double likelyMoneyPrice = 0)
    {
        _space = space;
        _sample = sample;
        _constraints = constraints;
        _greedy = new Greedy(Picks);
        Unlisted.Load(sample, constraints);
        MoneyPrice = Unlisted.MoneyPrice(likelyMoneyPrice);
        int count = Tuning.FirstCandidates(Unlisted.Places, Budgeted, sample.Bonuses);
        Load(Unlisted.TakeMostProfitable(count, MoneyPrice, double.NegativeInfinity));
        _greedy.AtPrice(MoneyPrice, []);
    }

    /// <summary>The included, and then the others.</summary>
    public int[] Seeds => [.. _constraints.Included, .. Picks.Picked.Select(candidate => List.Users[candidate])];

    /// <summary>What all the money is worth at the margin, as far as is known yet.</summary>
    public double MoneyPrice { get; private set; }

    public long Total => Picks.Total;

    private bool Budgeted => !Unlisted.Costs.IsEmpty;

    private GainCaps Unlisted => _space.Unlisted;

    private PickedSet Picks => _space.Picks;

    private Shortlist List => Picks.List;

    /// <summary>Ends with the seeds in the order of falling gains, and none that adds nothing.</summary>
    public void Finish()
    {
        Admit(Budgeted ? Unlisted.TakeBestByCost() : []);
        int[] greedyOrder = [.. Picks.Picked];
        var local = new LocalSearch(Picks, _space.Swaps, _greedy);
        local.Improve(Budgeted ? _greedy.AcrossPrices(MoneyPrice) : [greedyOrder]);
        for (int[] found = Seeds; Admit(Rivals()); found = Seeds)
        {
            greedyOrder = [];
            local = new LocalSearch(Picks, _space.Swaps, _greedy);
            local.Improve(
                Budgeted ? [List.CandidatesOf(found[List.Included..]), .. _greedy.AcrossPrices(MoneyPrice)] : _greedy.AcrossPrices(0)
            );
        }

        _space.Bound.Start();
        if (!_space.Bound.Tighten(Tuning.DoubtfulGap))
        {
            local.ForceEach();
        }

        if (Budgeted || !greedyOrder.SequenceEqual(Picks.Picked))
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
        _space.Bound.Tighten(closeEnough);
        return _space.Bound.With(Unlisted);
    }

    /// <summary>
    /// For each user on the shortlist, what they gain in the sample alone and beside the other seeds, and about how far that would have to move to change
    /// whether they are one. Until the search is finished, it goes by what each would gain alone.
    /// </summary>
    public IEnumerable<(int User, long Alone, double Value, double Margin)> Contests()
    {
        double[] values = _finished
            ? _space.Swaps.Values
            : [.. List.Alone.Select((gain, candidate) => candidate < List.Included ? 0.0 : gain)];
        var relaxed = Relaxation.Solve(values, List.Costs, Picks.Places);
        for (int candidate = List.Included; candidate < List.Count; candidate++)
        {
            double margin = Math.Abs(Relaxation.Profit(values, List.Costs, relaxed.MoneyPrice, candidate) - relaxed.PlacePrice);
            margin = _finished ? Math.Min(margin, _space.Swaps.Margins[candidate]) : margin;
            yield return (
                List.Users[candidate],
                List.Alone[candidate] - List.Bonuses[candidate],
                values[candidate] - List.Bonuses[candidate],
                margin
            );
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
        List.Load(_sample, _constraints.Included, _candidates, Unlisted.Costs);
        Picks.Reset(Unlisted.Places);
    }

    /// <summary>Takes from the unlisted those whose caps could win a place, or fill one.</summary>
    private int[] Rivals()
    {
        if (Picks.Places == 0 || Picks.SampledTotal == _sample.MostTotal)
        {
            return [];
        }

        var relaxed = Relaxation.Solve(_space.Swaps.Values, List.Costs, Picks.Places);
        MoneyPrice = relaxed.MoneyPrice;
        int count = Tuning.MostGrowth * _candidates.Count;
        int[] rivals = Unlisted.TakeMostProfitable(
            Math.Min(count, Tuning.MostCandidates(Picks.Places) - _candidates.Count),
            MoneyPrice,
            relaxed.PlacePrice
        );
        return Picks.HasPlace ? [.. rivals, .. Unlisted.TakeAffordable(count, Picks.Money)] : rivals;
    }
}
