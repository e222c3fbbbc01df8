using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Selection;

/// <summary>
/// An upper bound on F(S) by Lagrangian duality. Put any price on each row, from 0 to its worth. A row yields at most its price plus, for each seed
/// who serves it, the rest of its worth. So F(S) is at most the sum of the prices plus the sum of the seeds' excesses. Those simply add
/// up, and <see cref="Relaxation"/> bounds them. A row starts at its full price if several seeds serve it, and prices follow the subgradient.
/// </summary>
internal sealed class PriceBound(PickedSet picks)
{
    /// <summary>The part taken of a candidate is counted in this many units, so that sums are of integers.</summary>
    private const int Whole = 64;

    private readonly Shortlist _list = picks.List;

    // By row, its worth less its price.
    private long[] _unpriced = [];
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
    public double With(GainCaps unlisted) =>
        _least.FixedPart + unlisted.BestWith(_list.Users.AsSpan(_list.Included), _least.Excesses.AsSpan(_list.Included), _least.Relaxed);

    private Priced Price()
    {
        double[] excesses = new double[_list.Count];
        return new Priced(Score(excesses), excesses, Relaxation.Solve(excesses, _list.Costs, picks.Places));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StartPrices()
    {
        Arrays.EnsureTable(ref _unpriced, _list.Rows);
        ReadOnlySpan<Servers> servers = picks.Servers;
        long[] unpriced = _unpriced;
        long[] worths = _list.Worths;
        for (int row = 0; row < servers.Length; row++)
        {
            unpriced[row] = worths[row] & ((servers[row].Count - 2) >> 31);
        }

        // The included are seeds at any price, so the worth that they hold anyway is best priced in full.
        for (int candidate = 0; candidate < _list.Included; candidate++)
        {
            foreach (int row in _list.EntriesOf(candidate))
            {
                unpriced[row] = 0;
            }
        }
    }

    /// <summary>Fills in the excesses of those who may be picked, and returns the sum of the prices and the included's excesses.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Score(double[] excesses)
    {
        ReadOnlySpan<long> unpriced = _unpriced.AsSpan(0, _list.Rows);
        long[] worths = _list.Worths;
        long fixedPart = 0;
        for (int row = 0; row < unpriced.Length; row++)
        {
            fixedPart += worths[row] - unpriced[row];
        }

        for (int candidate = 0; candidate < excesses.Length; candidate++)
        {
            long excess = _list.Exclusive[candidate] + _list.Bonuses[candidate];
            foreach (int row in _list.EntriesOf(candidate))
            {
                excess += unpriced[row];
            }

            fixedPart += candidate < _list.Included ? excess : 0;
            excesses[candidate] = candidate < _list.Included ? 0 : excess;
        }

        return fixedPart;
    }

    /// <summary>
    /// Raises the price of rows that several of the relaxation's candidates serve, and lowers it where none does, by as much as
    /// would take this gap off the bound if it fell linearly (Polyak's step). Returns false if no price can move.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Step(Relaxation relaxed, double gap)
    {
        Arrays.EnsureTable(ref _slopes, _list.Rows);
        Span<long> unpriced = _unpriced.AsSpan(0, _list.Rows);
        Span<int> slopes = _slopes.AsSpan(0, _list.Rows);
        slopes.Fill(-Whole);
        double[] parts = new double[_list.Count];
        parts.AsSpan(0, _list.Included).Fill(1);
        relaxed.Taken.ForEach(taken => parts[taken.Candidate] += taken.Part);
        for (int candidate = 0; candidate < parts.Length; candidate++)
        {
            int units = (int)Math.Round(parts[candidate] * Whole);
            foreach (int row in units > 0 ? _list.EntriesOf(candidate) : [])
            {
                slopes[row] += units;
            }
        }

        long[] worths = _list.Worths;
        UInt128 squares = 0;
        for (int row = 0; row < slopes.Length; row++)
        {
            // A price can neither fall below 0 nor rise above the worth.
            long room = unpriced[row] ^ (worths[row] & (slopes[row] >> 31));
            long slope = slopes[row] &= (int)(-room >> 63);
            squares += Math.BigMul((ulong)worths[row], (ulong)(slope * slope));
        }

        double length = Math.Min(1, gap * Whole / (double)squares);
        for (int row = 0; row < slopes.Length; row++)
        {
            double worth = worths[row];
            long left = double.ConvertToIntegerNative<long>(double.ClampNative(unpriced[row] - (length * slopes[row] * worth), 0, worth));
            unpriced[row] = Math.Min(left, worths[row]);
        }

        return squares > 0;
    }

    private readonly record struct Priced(double FixedPart, double[] Excesses, Relaxation Relaxed)
    {
        public double Bound => FixedPart + Relaxed.Value;
    }
}
