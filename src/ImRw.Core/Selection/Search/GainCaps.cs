using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Selection;

/// <summary>
/// All the facilities that may be picked and are not yet on the shortlist, each with a cap on its gain: what it would gain alone.
/// Without a budget or bonuses, it looks only at the sample's leaders for as long as those are sure to give the same answers as all.
/// Otherwise
/// it takes scratch space of 8 bytes for each facility, and 8 more with a budget.
/// </summary>
internal sealed class GainCaps
{
    // Costs fall into steps by the leading bits of their floating-point form: 16 to a doubling, down to 2⁻²⁴ of the money.
    private const int StepShift = 48;
    private const int Steps = 16 * 24;

    private double[] _caps = [];
    private double[] _costs = [];
    private readonly HashSet<int> _taken = [];
    private IFacilities _sample = null!;
    private Predicate<int>? _mayPick;

    // Null where the tables have all facilities, by number.
    private Leaders? _leaders;
    private int _leadersAsked;
    private int _users;
    private bool _budgeted;
    private bool _corrected;
    private double _cheapest;

    /// <summary>The campaign's places, or as many as the money could buy at the lowest cost.</summary>
    public int Places { get; private set; }

    /// <summary>As fractions of the money; none without a budget.</summary>
    public ReadOnlySpan<double> Costs => _costs.AsSpan(0, _budgeted ? _users : 0);

    /// <summary>Positive only for those that are still here.</summary>
    private Span<double> Caps => _caps.AsSpan(0, _users);

    public void Load(IFacilities sample, Constraints constraints)
    {
        _sample = sample;
        _mayPick = constraints.MayPick;
        _budgeted = !double.IsPositiveInfinity(constraints.Money);
        _corrected = sample.Bonuses != BonusKind.None;
        _taken.Clear();
        _taken.UnionWith(constraints.Included);
        _taken.UnionWith(constraints.Excluded);
        _leadersAsked = 0;
        _cheapest = 0;
        if (_budgeted || _corrected)
        {
            LoadAll(constraints.Money);
        }
        else
        {
            LoadLeaders(Tuning.FirstLeaders(constraints.Places + _taken.Count));
        }

        Places = (int)Math.Min(constraints.Places, 1 / _cheapest);
    }

    /// <summary>Lets go of the sample, which may be dropped before the next search.</summary>
    public void Forget()
    {
        _sample = null!;
        _mayPick = null;
    }

    /// <summary>What all the money is worth at the margin, if caps simply added up.</summary>
    public double MoneyPrice(double likely) => _budgeted ? Relaxation.SolveMany(Caps, Costs, Places, likely).MoneyPrice : 0;

    /// <summary>Removes up to so many users, those whose caps promise the greatest profits above the floor.</summary>
    public int[] TakeMostProfitable(int count, double moneyPrice, double floor) => Take(MostProfitable(count, moneyPrice, floor));

    /// <summary>Removes up to so many users, those with the greatest caps among all who cost no more than this.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int[] TakeAffordable(int count, double mostCost)
    {
        if (!_budgeted)
        {
            return TakeMostProfitable(count, 0, floor: 0);
        }

        List<int> affordable = [];
        for (int user = 1, end = mostCost >= _cheapest ? _users : 0; user < end; user++)
        {
            if (_caps[user] > 0 && _costs[user] <= mostCost)
            {
                affordable.Add(user);
            }
        }

        return Take([.. affordable.OrderByDescending(user => _caps[user]).Take(count)]);
    }

    /// <summary>
    /// Removes the best few at each level of cost, unless as many cheaper users beat them. They are seldom the most
    /// profitable, but they can use up what money is left.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int[] TakeBestByCost()
    {
        // For each step, its best users in falling order; user 0, with no cap, fills the gaps.
        int[] best = new int[(Steps + 1) * Tuning.TakenPerCostStep];
        long top = BitConverter.DoubleToInt64Bits(1) >> StepShift;
        ReadOnlySpan<double> caps = Caps;
        ReadOnlySpan<double> costs = Costs;
        for (int user = 1; user < costs.Length; user++)
        {
            if (caps[user] <= 0)
            {
                continue;
            }

            int step = (int)Math.Clamp(Steps - top + (BitConverter.DoubleToInt64Bits(costs[user]) >> StepShift), 0, Steps);
            if (caps[user] > caps[best[((step + 1) * Tuning.TakenPerCostStep) - 1]])
            {
                Rank(best.AsSpan(step * Tuning.TakenPerCostStep, Tuning.TakenPerCostStep), user);
            }
        }

        int[] cheaper = new int[Tuning.TakenPerCostStep];
        return Take([.. best.Where(user => Rank(cheaper, user))]);
    }

    /// <summary>
    /// The most that any choice within the places and the money is worth, if these users have these values and the others their caps. It
    /// spoils the caps.
    /// </summary>
    /// <param name="users">Those who have been taken.</param>
    /// <param name="values">Theirs.</param>
    /// <param name="relaxed">The answer for them alone.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double BestWith(ReadOnlySpan<int> users, ReadOnlySpan<double> values, Relaxation relaxed)
    {
        // Some happen to serve no client, but are known to gain something.
        foreach (ref double cap in _corrected ? Caps : [])
        {
            cap = Math.Abs(cap);
        }

        if (!_budgeted)
        {
            int[] rivals = MostProfitable(Places, 0, relaxed.PlacePrice);
            return Relaxation.Solve([.. values, .. rivals.Select(rival => _caps[rival])], [], Places).Value;
        }

        for (int at = 0; at < users.Length; at++)
        {
            _caps[users[at]] = values[at];
        }

        return Relaxation.SolveMany(Caps, Costs, Places, relaxed.MoneyPrice).Value;
    }

    /// <summary>By their places in the tables.</summary>
    private int[] MostProfitable(int count, double moneyPrice, double floor)
    {
        while (true)
        {
            int[] best = Relaxation.MostProfitable(Caps, Costs, moneyPrice, count, floor, (one, other) =>
                _sample.Compare(UserAt(one), UserAt(other))
            );
            if (
                (double?)_leaders?.Rest is not { } rest
                || count <= 0
                || Math.Max(floor, 0) >= rest
                || (best.Length == count && _caps[best[0]] > rest)
            )
            {
                return best;
            }

            LoadLeaders(Tuning.LeadersGrowth * _leadersAsked);
        }
    }

    private int UserAt(int place) => _leaders is null ? place : _leaders.Numbers[place];

    private void LoadLeaders(int count)
    {
        // Where few are eligible or many tie, a look at all is quicker than ever more leaders.
        if (count >= _sample.Limit || (_leadersAsked > 0 && (count > _sample.Limit / Tuning.UsersPerLeader || _users < _leadersAsked / 2)))
        {
            LoadAll(double.PositiveInfinity);
            return;
        }

        _leadersAsked = count;
        _leaders = _sample.Leaders(count);
        _users = _leaders.Numbers.Length;
        Arrays.EnsureTable(ref _caps, _users);
        long[] gains = _sample.GainsAlone(_leaders.Numbers);
        ReadOnlySpan<double> prices = _sample.Prices;
        for (int place = 0; place < _users; place++)
        {
            int user = UserAt(place);
            bool barred =
                _taken.Contains(user) || (user < prices.Length && double.IsInfinity(prices[user])) || _mayPick?.Invoke(user) == false;
            _caps[place] = barred ? 0 : gains[place];
        }
    }

    private void LoadAll(double money)
    {
        _leaders = null;
        _users = _sample.Limit;
        Arrays.EnsureTable(ref _caps, _users);
        Arrays.EnsureTable(ref _costs, _budgeted ? _users : 0);
        _sample.WriteCaps(Caps);
        Take([.. _taken]);
        for (int user = 1; _mayPick is not null && user < _users; user++)
        {
            _caps[user] = _caps[user] != 0 && _mayPick(user) ? _caps[user] : 0;
        }

        _cheapest = LoadCosts(_sample.Prices, money);
    }

    /// <summary>Inserts a user among some in falling order of caps, and returns whether they beat the last.</summary>
    private bool Rank(Span<int> ranked, int user)
    {
        int place = ranked.Length;
        while (place > 0 && _caps[user] > _caps[ranked[place - 1]])
        {
            place--;
        }

        if (place < ranked.Length)
        {
            ranked[place..^1].CopyTo(ranked[(place + 1)..]);
            ranked[place] = user;
        }

        return place < ranked.Length;
    }

    /// <summary>Returns the users at these places.</summary>
    private int[] Take(int[] places)
    {
        Array.ForEach(places, place => _caps[place] = 0);
        int[] users = Array.ConvertAll(places, UserAt);
        _taken.UnionWith(users);
        return users;
    }

    /// <summary>Rules out those who are not eligible or cost too much, and returns the least fraction of the money among the rest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double LoadCosts(ReadOnlySpan<double> prices, double money)
    {
        Span<double> caps = Caps;
        double most = Math.Min(money, double.MaxValue);
        double cheapest = _budgeted ? 1 : 0;
        int user = 0;
        var cheapestLanes = new Vector<double>(cheapest);
        for (
            int end = _budgeted ? Math.Min(caps.Length, prices.Length) : 0;
            user + Vector<double>.Count <= end;
            user += Vector<double>.Count
        )
        {
            Vector<double> price = new(prices[user..]);
            Vector<double> cap = new Vector<double>(caps[user..]) & Vector.LessThanOrEqual<double>(price, new(most));
            Vector<double> cost = Vector.ConditionalSelect(Vector.Equals<double>(cap, default), Vector<double>.One, price / money);
            cap.CopyTo(caps[user..]);
            cost.CopyTo(_costs.AsSpan(user));
            cheapestLanes = Vector.MinNative(cheapestLanes, cost);
        }

        for (int lane = 0; lane < Vector<double>.Count; lane++)
        {
            cheapest = Math.Min(cheapest, cheapestLanes[lane]);
        }

        for (; user < (_budgeted ? caps.Length : Math.Min(caps.Length, prices.Length)); user++)
        {
            double price = user < prices.Length ? prices[user] : 1;
            caps[user] = price <= most ? caps[user] : 0;
            if (_budgeted)
            {
                _costs[user] = caps[user] != 0 ? price / money : 1;
                cheapest = double.MinNative(cheapest, _costs[user]);
            }
        }

        return cheapest;
    }
}
