using System.Runtime.CompilerServices;
using ImRw.Core.Network;
using static ImRw.Core.Snapshots.SnapshotReader;

namespace ImRw.Core.Snapshots;

/// <summary>
/// The section with the pairs' times and repeats. It passes over what the network has no use for; whether the network may do without is
/// for <see cref="Shaping"/> to say.
/// </summary>
internal static class TimesCodec
{
    private const int LeastRepeatedBytes = 44;

    public static bool IsNeeded(ModelOptions model) => model.Expires || model.Repeats != Repeats.Replace;

    public static void Write(SnapshotWriter writer, LiveNetwork network)
    {
        writer.Write(network.Model.Repeats);
        for (int channel = 0; channel < network.Graph.Channels; channel++)
        {
            Lifetimes? lifetimes = network.Pairs.LifetimesOf(channel);
            writer.Write(lifetimes?.TimeToLiveMs ?? 0);
            if (lifetimes is null)
            {
                continue;
            }

            if (channel >= network.Graph.Fading?.FirstChannel)
            {
                writer.Write(network.Graph.Fading.DoublingsOf(channel));
            }

            for (int user = 1; user < network.Graph.Users.Limit; user++)
            {
                writer.WriteList(lifetimes.TimesOf(user));
            }

            writer.WriteEach(
                [.. (lifetimes.Buckets?.Pairs ?? []).OrderBy(pair => ((long)pair.User << 32) + pair.Other)],
                pair =>
                {
                    writer.Write(pair);
                    writer.WriteList(lifetimes.Buckets![pair]);
                }
            );
        }
    }

    /// <summary>Returns the settings with what the section adds to them.</summary>
    public static Shaping Read(SnapshotReader reader, LiveNetwork network, int[] channels, Shaping stored)
    {
        Repeats repeats = reader.Read<Repeats>();
        Require(Enum.IsDefined(repeats) && stored.TimesToLiveMs.All(ms => ms == 0), "its settings are out of range");
        long[] timesToLiveMs = new long[channels.Length];
        foreach ((int index, int channel) in channels.Index())
        {
            timesToLiveMs[index] = ReadTimeToLive(reader);
            if (timesToLiveMs[index] == 0 && !(channel >= network.Graph.Fading?.FirstChannel))
            {
                continue;
            }

            if (channel >= network.Graph.Fading?.FirstChannel)
            {
                int doublings = network.Graph.Fading.DoublingsOf(channel) = reader.Read<int>();
                Require(doublings is >= 0 and <= Fader.MostDoublings, "its weights are out of range");
            }

            for (int user = 1; user < network.Graph.Users.Limit; user++)
            {
                ReadTimes(reader, network, new UserId(user), channel);
            }

            for (int left = reader.ReadCount(LeastRepeatedBytes); left > 0; left--)
            {
                ReadRepeated(reader, network, channel);
            }
        }

        return stored with
        {
            Repeats = repeats,
            TimesToLiveMs = timesToLiveMs,
        };
    }

    /// <summary>Under a half-life, each slot needs its time, and none may have faded away.</summary>
    public static bool FitTheClock(LiveNetwork network, long nowMs)
    {
        Hypergraph graph = network.Graph;
        long fadedMs = nowMs == Utf8Event.NoTime ? Occurrence.Forever - 1 : graph.Fading!.FadedMs(graph.Fading.PeriodOf(nowMs));
        bool Fit(int list) =>
            Math.DivRem(list, graph.Channels) is (int user, int channel) && channel >= graph.Fading!.FirstChannel
                ? network.Pairs.LifetimesOf(channel)!.TimesOf(user) is var times
                    && times.Length == graph.PairsIn(channel).Count(list)
                    && !times.ContainsAnyInRange(long.MinValue, fadedMs)
                : true;

        return Enumerable.Range(0, graph.Users.Limit * graph.Channels).All(Fit);
    }

    private static long ReadTimeToLive(SnapshotReader reader)
    {
        long ms = reader.Read<long>();
        Require(ms is >= 0 and < 1L << 48, "its settings are out of range");
        return ms;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ReadTimes(SnapshotReader reader, LiveNetwork network, UserId user, int channel)
    {
        ReadOnlySpan<int> targets = network.Graph.PairsIn(channel)[network.Graph.ListOf(user, channel)];
        ReadOnlySpan<long> times = reader.ReadList<long>();
        Require(times.Length == targets.Length, "a list and its times differ in length");
        for (int slot = 0; slot < times.Length; slot++)
        {
            var pair = Pair.In(channel, user, targets[slot]);
            Require(
                IsTime(times[slot]) && (times[slot] == Occurrence.Forever || (pair.Other != 0 && network.Pairs.IsAsNamed(pair))),
                "a time is out of range"
            );
            (pair.Other == 0 ? null : network.Pairs.LifetimesOf(channel))?.Added(pair, slot, times[slot]);
        }
    }

    public static bool IsTime(long timeMs) => timeMs is Occurrence.Forever or (>= Limit.MinTimeMs and <= Limit.MaxTimeMs);

    /// <summary>Whether stored numbers, which may be any, name a pair of the network.</summary>
    public static bool IsIn(LiveNetwork network, Pair pair) =>
        (uint)pair.User.Number < network.Graph.Users.Limit
        && pair.Other > -network.Graph.Items.Limit
        && network.Has(pair)
        && network.Pairs.IsAsNamed(pair);

    private static void ReadRepeated(SnapshotReader reader, LiveNetwork network, int channel)
    {
        Pair pair = reader.Read<Pair>();
        ReadOnlySpan<Occurrence> stored = reader.ReadList<Occurrence>();
        Require(IsIn(network, pair) && network.Graph.ChannelOf(pair) == channel, "a repeated pair is not in the network");
        Require(stored.Length > 1 && stored[1].TimeMs > Limit.MinTimeMs - (1L << 48), "a pair's repeats are invalid");
        for (int index = 0; index < stored.Length; index++)
        {
            (long timeMs, double weight) = stored[index];
            Require(
                weight == ListWeights.Clamp(weight)
                    && (index == 0 ? IsTime(timeMs) : timeMs <= stored[0].TimeMs)
                    && (index < 2 || timeMs > stored[index - 1].TimeMs),
                "a pair's repeats are invalid"
            );
        }

        if (network.Pairs.LifetimesOf(channel) is { Buckets: { } buckets } lifetimes)
        {
            Require(buckets[pair].IsEmpty, "a pair's repeats appear twice");
            buckets.Load(pair, stored);
            lifetimes.Schedule(pair, network.Graph.SlotOf(pair, channel));
        }
    }
}
