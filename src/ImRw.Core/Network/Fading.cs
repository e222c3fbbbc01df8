using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Network;

/// <summary>
/// What time does to weights under a half-life, by forward decay (Cormode et al. 2009). Time is divided into periods of one half-life since
/// 1970. A pair's stored weight is what it weighs in the middle of the present period, so the clock cancels within a list. When the period
/// changes, the <see cref="Fader"/> halves them all, which is exact. A pair of a later period, or without a time, counts as one of the present.
/// </summary>
internal sealed class Fading(int channels, ModelOptions model)
{
    /// <summary>The squared factor of the present, in the integers in which squares are summed.</summary>
    private const double WholeSquare = 1L << (SquareBits + (2 * Limit.HalfLivesKept));
    private const int SquareBits = 12;

    private readonly long _halfLifeMs = (long)model.HalfLife!.Value.TotalMilliseconds;
    private readonly double _periodsPerMs = 1.0 / (long)model.HalfLife!.Value.TotalMilliseconds;

    // How much a link adds to the recency of the user whom it leads to.
    private readonly double _receivedFraction =
        model.LastingLinks ? 0
        : model.Undirected ? 1
        : model.ReverseWeight;
    private readonly long[] _timedPairs = new long[channels];
    private readonly long[] _halvings = new long[channels];

    // By user, sums of squared factors: of the links to them, or where links last, of their own activities.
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

    /// <summary>How often the channel's weights have been halved.</summary>
    public ref long HalvingsOf(int channel) => ref _halvings[channel];

    public long PeriodOf(long timeMs) => (timeMs < 0 ? timeMs - _halfLifeMs + 1 : timeMs) / _halfLifeMs;

    /// <summary>The latest time that is dropped in a period.</summary>
    public long FadedMs(long period) => ((period - Limit.HalfLivesKept) * _halfLifeMs) - 1;

    /// <summary>Starts a period with no pairs counted. Follow with <see cref="Count"/> for each.</summary>
    public void Enter(long period)
    {
        Period = period;
        _startMs = period * _halfLifeMs;
        EndMs = _startMs + _halfLifeMs;
        Digest = 0;
        Array.Clear(_timedPairs);
        Array.Clear(_received);
        Array.Clear(_made);
    }

    /// <summary>The weight to store for an occurrence. Its range leaves room for all the halvings to come.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Weigh(double weight, long timeMs) => double.Clamp(weight, 1e-120, 1e120) * FactorOf(timeMs);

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
            _received[pair.Followed] += sign * SquareOf(timeMs);
        }
        else if (LinksLast)
        {
            Arrays.EnsureTable(ref _made, pair.User + 1);
            _made[pair.User] += sign * SquareOf(timeMs);
        }
    }

    /// <summary>Where links last: the user's recency as a power of two, counted from 0 for a user without any, which is far below the rest.</summary>
    public byte LevelOf(int user) => (byte)(user < _made.Length ? BitOperations.Log2((ulong)_made[user]) / 2 : 0);

    /// <summary>
    /// The root of the sum of the squared factors of the user's pairs that have a time. It halves with each half-life of silence, and grows
    /// more slowly than the number of pairs. The sums are of integers, so their order changes nothing.
    /// </summary>
    /// <param name="graph">The whole graph, or a category's.</param>
    /// <param name="category">The number of that category, or 0.</param>
    /// <param name="user">The user.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double RecencyOf(Hypergraph graph, int category, int user)
    {
        long squares = 0;
        for (int channel = 0; channel < Times.Length; channel++)
        {
            ReadOnlySpan<long> times = _timedPairs[channel] > 0 ? Times[channel]!.TimesOf(user) : [];
            ReadOnlySpan<int> items =
                category == 0 || channel == Kinds.LinkChannel ? [] : graph.Whole!.Choices[graph.ListOf(user, channel)];
            for (int slot = 0; slot < times.Length; slot++)
            {
                bool counts = times[slot] != Occurrence.Forever && (items.IsEmpty || graph.Categories.Of(items[slot]) == category);
                squares += counts ? SquareOf(times[slot]) : 0;
            }
        }

        return Math.Sqrt((squares + (user < _received.Length ? _receivedFraction * _received[user] : 0)) / WholeSquare);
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
    private long SquareOf(long timeMs)
    {
        (double within, int age) = Split(timeMs);
        return (long)((within * within * (1 << SquareBits)) + 0.5) << (2 * (Limit.HalfLivesKept - age));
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
