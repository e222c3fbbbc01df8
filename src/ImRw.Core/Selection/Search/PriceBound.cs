using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Selection;

/// <summary>
/// An upper bound on F(S) by Lagrangian duality. Put any price λ ≥ 0 on each client. A client is worth at most its price plus what each
/// seed's visit exceeds that by, so F(S) is at most the sum of the prices plus the sum of the seeds' excesses. Those simply add
/// up, and <see cref="Relaxation"/> bounds them. Prices start at the worth of each client's second seed, and follow the subgradient.
/// </summary>
internal sealed class PriceBound(PickedSet picks)
{
    /// <summary>The part taken of a candidate is counted in this many units, so that sums are of integers.</summary>
    private const int Whole = 64;

    private readonly Shortlist _list = picks.List;
    private long[] _prices = [];
    private int[] _slopes = [];
    private Priced _last;
    private Priced _least;
    private double _stride;
    private int _idleSteps;
    private long _stepsLeft;

    /// <summary>Sets the prices from the seeds that are now picked.</summary>
    public void Start()
    {
        StartPrices();
        _least = _last = Price();
        _stride = 1;
        _idleSteps = 0;
        _stepsLeft = Math.Clamp(Tuning.MostWorkOfBound / (_list.Size + 1), Tuning.LeastBoundSteps, Tuning.MostBoundSteps);
    }

    /// <summary>Moves the prices until the bound over the shortlist is within this fraction of the total. Returns whether it is.</summary>
    public bool Tighten(double closeEnough)
    {
        while (_least.Bound > picks.Total * (1 + closeEnough))
        {
            if (_stepsLeft-- <= 0 || _idleSteps == Tuning.MostIdleSteps || !Step(_last.Relaxed, _stride * (_last.Bound - picks.Total)))
            {
                return false;
            }

            _last = Price();
            _idleSteps = _last.Bound < _least.Bound - (Tuning.LeastFall * picks.Total) ? 0 : _idleSteps + 1;
            _stride *= _last.Bound < _least.Bound ? 1 : Tuning.StrideAfterMiss;
            _least = _last.Bound < _least.Bound ? _last : _least;
        }

        return true;
    }

    /// <summary>The least bound so far, widened to the unlisted, whose caps are at least their excesses. It spoils them.</summary>
    public double With(GainCaps unlisted)
    {
        unlisted.RecallUnreached();
        for (int candidate = _list.Included; candidate < _list.Count; candidate++)
        {
            unlisted.Caps[_list.Users[candidate]] = _least.Excesses[candidate];
        }

        return _least.FixedPart + Relaxation.SolveMany(unlisted.Caps, unlisted.Costs, picks.Places, _least.Relaxed.MoneyPrice).Value;
    }

    private Priced Price()
    {
        double[] excesses = new double[_list.Count];
        return new Priced(Score(excesses), excesses, Relaxation.Solve(excesses, _list.Costs, picks.Places));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StartPrices()
    {
        Arrays.EnsureTable(ref _prices, _list.Rows);
        ReadOnlySpan<ulong> hits = picks.Hits;
        long[] prices = _prices;
        long[] worth = _list.Worth;
        int positionBits = _list.PositionBits;
        for (int row = 0; row < hits.Length; row++)
        {
            prices[row] = worth[BitOperations.TrailingZeroCount(hits[row] & (hits[row] - 1))];
        }

        // The included are seeds at any price, so the worth that they hold anyway is best priced in full.
        for (int candidate = 0; candidate < _list.Included; candidate++)
        {
            foreach (int entry in _list.EntriesOf(candidate))
            {
                prices[entry >> positionBits] = Math.Max(prices[entry >> positionBits], worth[entry & ((1 << positionBits) - 1)]);
            }
        }
    }

    /// <summary>Fills in the excesses of those who may be picked, and returns the sum of the prices and the included's excesses.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Score(double[] excesses)
    {
        long[] prices = _prices;
        long[] worth = _list.Worth;
        int positionBits = _list.PositionBits;
        long fixedPart = 0;
        int positionMask = (1 << positionBits) - 1;
        foreach (long price in prices.AsSpan(0, _list.Rows))
        {
            fixedPart += price;
        }

        for (int candidate = 0; candidate < excesses.Length; candidate++)
        {
            long excess = _list.Exclusive[candidate] + _list.Bonuses[candidate];
            foreach (int entry in _list.EntriesOf(candidate))
            {
                long above = worth[entry & positionMask] - prices[entry >> positionBits];
                excess += above & ~(above >> 63);
            }

            fixedPart += candidate < _list.Included ? excess : 0;
            excesses[candidate] = candidate < _list.Included ? 0 : excess;
        }

        return fixedPart;
    }

    /// <summary>
    /// Raises the price of clients that several of the relaxation's candidates exceed, and lowers it where none does, by as much as
    /// would take this gap off the bound if it fell linearly (Polyak's step). Returns false if no price can move.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Step(Relaxation relaxed, double gap)
    {
        Arrays.EnsureTable(ref _slopes, _list.Rows);
        Span<long> prices = _prices.AsSpan(0, _list.Rows);
        Span<int> slopes = _slopes.AsSpan(0, _list.Rows);
        slopes.Fill(-Whole);
        double[] parts = new double[_list.Count];
        parts.AsSpan(0, _list.Included).Fill(1);
        relaxed.Taken.ForEach(taken => parts[taken.Candidate] += taken.Part);
        long[] worth = _list.Worth;
        int positionBits = _list.PositionBits;
        int positionMask = (1 << positionBits) - 1;
        for (int candidate = 0; candidate < parts.Length; candidate++)
        {
            int units = (int)Math.Round(parts[candidate] * Whole);
            foreach (int entry in units > 0 ? _list.EntriesOf(candidate) : [])
            {
                slopes[entry >> positionBits] += units & (int)((prices[entry >> positionBits] - worth[entry & positionMask]) >> 63);
            }
        }

        long squares = 0;
        for (int row = 0; row < slopes.Length; row++)
        {
            // A price of 0 cannot fall.
            slopes[row] &= ~((slopes[row] >> 31) & (int)((prices[row] - 1) >> 63));
            squares += slopes[row] * slopes[row];
        }

        long length = (long)Math.Min(worth[0], gap * Whole / squares);
        for (int row = 0; row < slopes.Length; row++)
        {
            long price = prices[row] + (length * slopes[row]);
            prices[row] = price & ~(price >> 63);
        }

        return squares > 0;
    }

    private readonly record struct Priced(double FixedPart, double[] Excesses, Relaxation Relaxed)
    {
        public double Bound => FixedPart + Relaxed.Value;
    }
}
