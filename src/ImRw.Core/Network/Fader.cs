using System.Runtime.CompilerServices;

namespace ImRw.Core.Network;

/// <summary>Takes a network into a later period of its <see cref="Fading"/>, in one pass: once in each half-life, whatever the events.</summary>
internal sealed class Fader(Hypergraph graph, Fading fading, PairEditor pairs)
{
    /// <summary>Beyond this, a channel's weights are halved back to the present period.</summary>
    public const int MostDoublings = 48;

    /// <summary>After so many periods, nothing is left that had a time before them, so more would make no difference.</summary>
    private const int MostPeriods = Limit.HalfLivesKept + 1;
    private const int UsersAhead = 4;

    private readonly List<(Pair Pair, int Channel, long TimeMs)> _later = [];

    /// <summary>Halves all the channel's weights so many times.</summary>
    public static void Halve(Hypergraph graph, int channel, long halvings)
    {
        double factor = 1.0 / (1L << (int)Math.Min(halvings, MostDoublings + MostPeriods));
        for (int user = 1; halvings > 0 && user < graph.Users.Limit; user++)
        {
            graph.Choices.Scale(graph.ListOf(user, channel), factor);
            (channel == Kinds.LinkChannel && graph.Weigher is not null ? graph.Links : null)?.Scale(graph.LinksOf(user), factor);
        }

        for (int item = 1; halvings > 0 && channel != Kinds.LinkChannel && item < graph.Items.Limit; item++)
        {
            (graph.ChannelOf(new ItemId(item)) == channel ? graph.Members : null)?.Scale(item, factor);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AdvanceTo(long nowMs)
    {
        fading.NowMs = nowMs;
        if (nowMs >= fading.EndMs)
        {
            Enter(fading.PeriodOf(nowMs));
        }
    }

    private void Enter(long period)
    {
        // In a network that is new or just loaded, the weights are this period's already, and no pair has been counted.
        bool starts = fading.Period is null;
        int periods = (int)Math.Min(period - (fading.Period ?? period), MostPeriods);
        for (int channel = fading.FirstChannel; channel < graph.Channels; channel++)
        {
            fading.Times[channel]!.FadedMs = fading.FadedMs(period);
            if (!starts && fading.HasTimesIn(channel))
            {
                Sweep(channel, period, periods);
                Double(channel, periods);
            }
        }

        _later.ForEach(later => fading.Count(later.Pair, later.Channel, later.TimeMs, -1));
        fading.Enter(period);
        _later.ForEach(later => fading.Count(later.Pair, later.Channel, later.TimeMs, 1));
        _later.Clear();
        for (int channel = fading.FirstChannel; starts && channel < graph.Channels; channel++)
        {
            CountAll(channel);
        }

        for (int user = 1; fading.LinksLast && user < graph.Users.Limit; user++)
        {
            graph.Weigher!.Relevel(new UserId(user));
        }
    }

    private Pair PairAt(int channel, int user, int slot) =>
        Pair.In(channel, new UserId(user), graph.PairsIn(channel)[graph.ListOf(user, channel)][slot]);

    /// <summary>Drops what has faded away. A pair without a time, or of a later period than the last, keeps up with the present.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sweep(int channel, long period, int periods)
    {
        Lifetimes times = fading.Times[channel]!;
        long fadedMs = times.FadedMs;
        long endMs = fading.EndMs;
        for (int user = 1; user < graph.Users.Limit; user++)
        {
            int ahead = Math.Min(user + UsersAhead, graph.Users.Limit - 1);
            graph.PrefetchLists(ahead, channel, 0);
            times.PrefetchTimes(ahead, 0);
            ReadOnlySpan<long> timesMs = times.TimesOf(user);
            for (int slot = 0; slot < timesMs.Length; slot++)
            {
                long timeMs = timesMs[slot];
                if (timeMs <= fadedMs)
                {
                    pairs.Expire(PairAt(channel, user, slot), channel, slot);
                    timesMs = times.TimesOf(user);
                }
                else if (timeMs >= endMs && PairAt(channel, user, slot) is { Other: not 0 } pair && pairs.IsAsNamed(pair))
                {
                    double factor = 1 << (periods - (int)(period - Math.Min(period, fading.PeriodOf(timeMs))));
                    times.Buckets?.Scale(pair, factor);
                    pairs.SetWeight(pair, channel, slot, graph.WeightOf(pair, channel, slot) * factor);
                    _later.AddRange(timeMs == Occurrence.Forever ? [] : [(pair, channel, timeMs)]);
                }
                else
                {
                    pairs.Rows?.Forget(PairAt(channel, user, slot), upToMs: fadedMs);
                }
            }
        }
    }

    private void Double(int channel, int periods)
    {
        ref int doublings = ref fading.DoublingsOf(channel);
        if ((doublings += periods) > MostDoublings)
        {
            Halve(graph, channel, doublings);
            fading.Times[channel]!.Buckets?.Scale(1.0 / (1L << doublings));
            fading.HalvingsOf(channel) += doublings;
            doublings = 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CountAll(int channel)
    {
        for (int user = 1; user < graph.Users.Limit; user++)
        {
            ReadOnlySpan<long> timesMs = fading.Times[channel]!.TimesOf(user);
            for (int slot = 0; slot < timesMs.Length; slot++)
            {
                fading.Count(PairAt(channel, user, slot), channel, timesMs[slot], 1);
            }
        }
    }
}
