using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Network;

/// <summary>
/// What time does to weights under a half-life, by forward decay (Cormode et al. 2009). Time is divided into periods of one half-life since
/// 1970. A pair's stored weight is what it weighs in the middle of some earlier period, so the clock cancels within a list, and passing time
/// changes no weight. A pair of a later period than the present, or without a time, counts as one of the present.
/// </summary>
internal sealed class Fading(int channels, ModelOptions model)
{
    /// <summary>Of a term of the oldest period. The terms of a recency are summed in integers, so their order changes nothing.</summary>
    private const int TermBits = 12;

    // A recency is this root of the sum of its pairs' factors to this power.
    private readonly int _power = model.Repeats == Repeats.Add ? 1 : 2;

    private readonly long _halfLifeMs = (long)model.HalfLife!.Value.TotalMilliseconds;
    private readonly double _periodsPerMs = 1.0 / (long)model.HalfLife!.Value.TotalMilliseconds;

    // How much a link adds to the recency of the user whom it leads to.
    private readonly double _receivedFraction =
        model.LastingLinks ? 0
        : model.Undirected ? 1
        : model.ReverseWeight;
    private readonly long[] _timedPairs = new long[channels];
    private readonly long[] _halvings = new long[channels];
    private readonly int[] _doublings = new int[channels];

    // By user, sums of terms: of the links to them, or where links last, of their own activities.
    private long[] _received = [];
    private long[] _made = [];
    private long _startMs;

    public long HalfLifeMs => _halfLifeMs;

    /// <summary>The channels from this one on fade.</summary>
    public int FirstChannel { get; } = model.LastingLinks ? 1 : 0;

    public bool LinksLast => FirstChannel > Kinds.LinkChannel;

    /// <summary>The pairs' times, by channel. Each that fades has them.</summary>
    public Lifetimes?[] Times { get; set; } = [];

    /// <summary>The present one's number; null until there has been a time.</summary>
    public long? Period { get; private set; }

    /// <summary>The first moment after the present period.</summary>
    public long EndMs { get; private set; } = long.MinValue;

    public long NowMs { get; set; }

    /// <summary>Whether any pair has a time. Until then, users count alike.</summary>
    public bool HasTimes => _timedPairs.AsSpan().ContainsAnyExcept(0);

    /// <summary>Turns a stored recency into that of the present moment.</summary>
    public double ToPresent => HasTimes ? 1 / FactorOf(NowMs) : 1;

    /// <summary>The sum of the pairs' times, which does not depend on their order.</summary>
    public long Digest { get; private set; }

    public long Bytes => Arrays.Bytes(_received) + Arrays.Bytes(_made);

    public bool HasTimesIn(int channel) => _timedPairs[channel] > 0;

    /// <summary>How many periods after that of the channel's stored weights the present one is.</summary>
    public ref int DoublingsOf(int channel) => ref _doublings[channel];

    /// <summary>How often all its stored weights have been halved, to keep them in range.</summary>
    public ref long HalvingsOf(int channel) => ref _halvings[channel];

    public long PeriodOf(long timeMs) => (timeMs < 0 ? timeMs - _halfLifeMs + 1 : timeMs) / _halfLifeMs;

    /// <summary>The latest time that is dropped in a period.</summary>
    public long FadedMs(long period) => ((period - Limit.HalfLivesKept) * _halfLifeMs) - 1;

    /// <summary>The pairs that have faded away by then must be counted out first, and so must those of a later period than the present.</summary>
    public void Enter(long period)
    {
        int shift = (int)Math.Min(_power * (period - (Period ?? period)), 63);
        foreach (long[] sums in (ReadOnlySpan<long[]>)[_received, _made])
        {
            foreach (ref long sum in sums.AsSpan())
            {
                sum >>= shift;
            }
        }

        Period = period;
        _startMs = period * _halfLifeMs;
        EndMs = _startMs + _halfLifeMs;
    }

    /// <summary>The weight to store for an occurrence. Its range leaves room for all the doublings and halvings.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Weigh(int channel, double weight, long timeMs) =>
        double.ClampNative(weight, 1e-100, 1e100) * FactorOf(timeMs) * (1L << _doublings[channel]);

    /// <summary>Counts a pair of this time in, or with a sign of -1 out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Count(Pair pair, int channel, long timeMs, int sign)
    {
        if (timeMs == Occurrence.Forever)
        {
            return;
        }

        _timedPairs[channel] += sign;
        Digest += sign * timeMs;
        if (_receivedFraction > 0 && pair.IsLink)
        {
            Arrays.EnsureTable(ref _received, pair.Followed + 1);
            _received[pair.Followed] += sign * TermOf(timeMs);
        }
        else if (LinksLast)
        {
            Arrays.EnsureTable(ref _made, pair.User + 1);
            _made[pair.User] += sign * TermOf(timeMs);
        }
    }

    /// <summary>Where links last: the user's recency as a power of two, counted from 0 for a user without any, which is far below the rest.</summary>
    public byte LevelOf(int user) => (byte)(user < _made.Length ? BitOperations.Log2((ulong)_made[user]) / _power : 0);

    /// <summary>
    /// From the factors of the user's pairs that have a time: their sum where repeats add, and otherwise the root of the sum of their squares,
    /// which grows more slowly than their number. Either halves with each half-life of silence.
    /// </summary>
    /// <param name="graph">The whole graph, or a category's.</param>
    /// <param name="category">The number of that category, or 0.</param>
    /// <param name="user">The user.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double RecencyOf(Hypergraph graph, int category, int user)
    {
        long terms = 0;
        for (int channel = 0; channel < Times.Length; channel++)
        {
            ReadOnlySpan<long> times = _timedPairs[channel] > 0 ? Times[channel]!.TimesOf(user) : [];
            ReadOnlySpan<int> items =
                category == 0 || channel == Kinds.LinkChannel ? [] : graph.Whole!.Choices[graph.ListOf(user, channel)];
            for (int slot = 0; slot < times.Length; slot++)
            {
                bool counts = times[slot] != Occurrence.Forever && (items.IsEmpty || graph.Categories.Of(items[slot]) == category);
                terms += counts ? TermOf(times[slot]) : 0;
            }
        }

        double whole =
            (terms + (user < _received.Length ? _receivedFraction * _received[user] : 0))
            / (1L << (TermBits + (_power * Limit.HalfLivesKept)));
        return _power == 1 ? whole : Math.Sqrt(whole);
    }

    /// <summary>2 to a power from -0.5 to 0.5, to nine digits. Unlike the library's, it gives the same bits on every machine.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double TwoTo(double power)
    {
        double x = power * 0.6931471805599453;
        double square = x * x;
        double even = 1 + (square * ((1.0 / 2) + (square * ((1.0 / 24) + (square * ((1.0 / 720) + (square * (1.0 / 40320))))))));
        return even + (x * (1 + (square * ((1.0 / 6) + (square * ((1.0 / 120) + (square * (1.0 / 5040))))))));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double FactorOf(long timeMs) =>
        timeMs != Occurrence.Forever && Split(timeMs) is (double within, int age) ? within / (1L << age) : 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long TermOf(long timeMs)
    {
        (double within, int age) = Split(timeMs);
        return (long)(((_power == 1 ? within : within * within) * (1 << TermBits)) + 0.5) << (_power * (Limit.HalfLivesKept - age));
    }

    /// <summary>A time's factor within its own period, and how many periods ago that was.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Within, int Age) Split(long timeMs)
    {
        long offsetMs = timeMs - _startMs;
        long periods = (ulong)offsetMs < (ulong)_halfLifeMs ? 0 : PeriodOf(offsetMs);
        return (
            TwoTo(((offsetMs - (periods * _halfLifeMs) + 0.25) * _periodsPerMs) - 0.5),
            (int)Math.Clamp(-periods, 0, Limit.HalfLivesKept)
        );
    }
}
