using System.Runtime.CompilerServices;

namespace ImRw.Core.Network;

/// <summary>Takes a network into a later period of its <see cref="Fading"/>, in one pass: once in each half-life, whatever the events.</summary>
internal sealed class Fader(Hypergraph graph, Fading fading, PairEditor pairs)
{
    /// <summary>After more halvings than this, nothing is left that had a time before them.</summary>
    private const int MostHalvings = Limit.HalfLivesKept + 1;

    /// <summary>Halves all the channel's weights so many times.</summary>
    public static void Halve(Hypergraph graph, int channel, long halvings)
    {
        double factor = 1.0 / (1L << (int)Math.Min(halvings, MostHalvings));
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
        // The weights of a network that is new or just loaded are those of this period already.
        for (int channel = fading.FirstChannel; fading.Period is { } before && channel < graph.Channels; channel++)
        {
            DropFaded(channel, fading.FadedMs(period));
            if (fading.HasTimesIn(channel))
            {
                int halvings = (int)Math.Min(period - before, MostHalvings);
                Halve(graph, channel, halvings);
                fading.Times[channel]!.Buckets?.Scale(1.0 / (1 << halvings));
                fading.HalvingsOf(channel) += halvings;
                RestoreLater(channel, halvings, period);
            }
        }

        fading.Enter(period);
        for (int channel = fading.FirstChannel; channel < graph.Channels; channel++)
        {
            fading.Times[channel]!.FadedMs = fading.FadedMs(period);
            Recount(channel);
        }

        for (int user = 1; fading.LinksLast && user < graph.Users.Limit; user++)
        {
            graph.Weigher!.Relevel(new UserId(user));
        }
    }

    private Pair PairAt(int channel, int user, int slot) =>
        Pair.In(channel, new UserId(user), graph.PairsIn(channel)[graph.ListOf(user, channel)][slot]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DropFaded(int channel, long fadedMs)
    {
        Lifetimes times = fading.Times[channel]!;
        for (int user = 1; user < graph.Users.Limit; user++)
        {
            for (int slot = 0; slot < times.TimesOf(user).Length; slot++)
            {
                if (times.TimesOf(user)[slot] <= fadedMs)
                {
                    pairs.Expire(PairAt(channel, user, slot), channel, slot);
                }
                else
                {
                    pairs.Rows?.Forget(PairAt(channel, user, slot), upToMs: fadedMs);
                }
            }
        }
    }

    /// <summary>A pair without a time, or of a period after the last, gets back the halvings that it did not owe.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RestoreLater(int channel, int halvings, long period)
    {
        Lifetimes times = fading.Times[channel]!;
        for (int user = 1; user < graph.Users.Limit; user++)
        {
            ReadOnlySpan<long> timesMs = times.TimesOf(user);
            for (int slot = 0; slot < timesMs.Length; slot++)
            {
                if (timesMs[slot] >= fading.EndMs && PairAt(channel, user, slot) is { Other: not 0 } pair && pairs.IsAsNamed(pair))
                {
                    double factor = 1 << (halvings - (int)Math.Max(0, period - Math.Min(period, fading.PeriodOf(timesMs[slot]))));

                    times.Buckets?.Scale(pair, factor);
                    pairs.SetWeight(pair, channel, slot, graph.WeightOf(pair, channel, slot) * factor);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Recount(int channel)
    {
        for (int user = 1; user < graph.Users.Limit; user++)
        {
            ReadOnlySpan<long> timesMs = fading.Times[channel]!.TimesOf(user);
            ReadOnlySpan<int> targets = graph.PairsIn(channel)[graph.ListOf(user, channel)];
            for (int slot = 0; slot < timesMs.Length; slot++)
            {
                fading.Count(Pair.In(channel, new UserId(user), targets[slot]), channel, timesMs[slot], 1);
            }
        }
    }
}
