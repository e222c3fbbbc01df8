using System.Runtime.CompilerServices;
using ImRw.Core.Network;
using static ImRw.Core.Snapshots.SnapshotReader;

namespace ImRw.Core.Snapshots;

/// <summary>
/// The hypergraph's part of a snapshot. It keeps every number and the order of every list, since the walks depend on them.
/// Reading checks all that the engine takes for granted: ranges, no repeats, and that users and items agree on activities.
/// </summary>
internal static class GraphCodec
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Write(SnapshotWriter writer, LiveNetwork network)
    {
        Hypergraph graph = network.Graph;
        writer.Write(graph.Users.Limit - 1);
        for (int user = 1; user < graph.Users.Limit; user++)
        {
            writer.WriteList(graph.Users[user]);
        }

        writer.Write(graph.Items.Limit - 1);
        for (int item = 1; item < graph.Items.Limit; item++)
        {
            writer.Write(graph.Items.ScopeOf(item));
            writer.WriteList(graph.Items[item]);
        }

        for (int list = graph.Channels; list < graph.Users.Limit * graph.Channels; list++)
        {
            WriteList(writer, graph.PairsIn(list % graph.Channels), list);
        }

        for (int item = 1; item < graph.Items.Limit; item++)
        {
            WriteList(writer, graph.Members, item);
        }
    }

    /// <param name="reader">The snapshot.</param>
    /// <param name="network">Is empty.</param>
    /// <param name="channels">The network's channel for each stored one; a configured kind may have shifted them.</param>
    /// <param name="withTimes">Whether each list of items is followed by its times.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Read(SnapshotReader reader, LiveNetwork network, int[] channels, bool withTimes)
    {
        Hypergraph graph = network.Graph;
        ReadIds(reader, graph, [.. channels[1..].Select(channel => channel - 1)]);
        int[] lastListWith = new int[Math.Max(graph.Users.Limit, graph.Items.Limit)];

        // Counts and the items' members take a good part of what remains, and the pool adds slack of its own.
        graph.Choices.Reserve(reader.Remaining / sizeof(int) * 4 / 5);
        for (int user = 1; user < graph.Users.Limit; user++)
        {
            foreach (int channel in channels)
            {
                int list = graph.ListOf(user, channel);
                bool links = channel == Kinds.LinkChannel;
                ReadList(reader, graph.PairsIn(channel), list, links ? graph.Users.Limit : graph.Items.Limit, lastListWith, list);
                Require(!links || lastListWith[user] != list, "a user follows themselves");
                if (!links && withTimes)
                {
                    TimesCodec.ReadTimes(reader, network, new UserId(user), channel);
                }
            }
        }

        Require(graph.CountLoadedEdges(), "the users and their edges disagree");
        long members = 0;
        graph.Members.Reserve(graph.Counts.Activities);
        for (int item = 1; item < graph.Items.Limit; item++)
        {
            ReadList(reader, graph.Members, item, graph.Users.Limit, lastListWith, -item);
            Require(graph.Items.IsUsed(item) == graph.Members.Count(item) > 0, "the items and their members disagree");
            members += graph.Members.CountValues(item);
        }

        Require(members == graph.Counts.Activities && SidesAgree(graph), "users and items disagree on the activities");
    }

    private static void WriteList(SnapshotWriter writer, AdjacencyLists lists, int list)
    {
        writer.WriteList(lists[list]);
        int weights = lists.Weights.IsWeighted(list) ? lists.Count(list) : 0;
        writer.Write(weights);
        for (int slot = 0; slot < weights; slot++)
        {
            writer.Write(lists.Weights.Get(list, slot));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReadIds(SnapshotReader reader, Hypergraph graph, int[] kinds)
    {
        for (int left = reader.ReadCount(4 + (8L * (kinds.Length + 1))); left > 0; left--)
        {
            ReadOnlySpan<byte> id = reader.ReadUtf8();
            Require(id.IsEmpty || graph.Users.Find(id) == 0, "a user appears twice");
            graph.Users.Append(id);
        }

        for (int left = reader.ReadCount(16); left > 0; left--)
        {
            int stored = reader.Read<int>();
            Require(stored >= 0 && stored < kinds.Length, "an item has an unknown kind");
            ReadOnlySpan<byte> id = reader.ReadUtf8();
            Require(id.IsEmpty || graph.Items.Find(id, kinds[stored]) == 0, "an item appears twice");
            graph.Items.Append(id, kinds[stored]);
        }

        graph.MakeRoom();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReadList(SnapshotReader reader, AdjacencyLists lists, int list, int limit, int[] lastListWith, int mark)
    {
        ReadOnlySpan<int> values = reader.ReadList<int>();
        bool vacant = false;
        foreach (int value in values)
        {
            Require((uint)value < limit && (value == 0 || lastListWith[value] != mark), "a list has a repeated or unknown entry");
            lastListWith[value] = mark;
            vacant |= value == 0;
        }

        Require(!vacant || (lists.KeepsSlots && values[^1] != 0), "a list has a vacancy out of place");

        lists.Load(list, values);
        ReadOnlySpan<double> weights = reader.ReadList<double>();
        Require((weights.IsEmpty && !vacant) || weights.Length == lists.Count(list), "a list and its weights differ in length");
        for (int slot = 0; slot < weights.Length; slot++)
        {
            Require(weights[slot] == (lists[list][slot] == 0 ? 0 : ListWeights.Clamp(weights[slot])), "a weight is out of range");
            lists.SetWeight(list, slot, weights[slot]);
        }
    }

    /// <summary>
    /// Compares the two sides' activities as sets, by a sum of hashes under a fresh key. Looking each one up would cost a
    /// cache miss apiece, and double the time of a restore.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool SidesAgree(Hypergraph graph)
    {
        ulong key = (ulong)Random.Shared.NextInt64();
        ulong balance = 0;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        ulong Hash(int user, int item, int channel, double weight) =>
            new SplitMix(
                ((long)user << 32) + item + (long)key,
                BitConverter.DoubleToInt64Bits(weight) + ((long)channel * 0x9E3779B9)
            ).Next();

        for (int user = 1; user < graph.Users.Limit; user++)
        {
            for (int channel = 1; channel < graph.Channels; channel++)
            {
                int list = graph.ListOf(user, channel);
                ReadOnlySpan<int> items = graph.Choices[list];
                for (int slot = 0; slot < items.Length; slot++)
                {
                    balance += items[slot] == 0 ? 0 : Hash(user, items[slot], channel, graph.Choices.Weights.Get(list, slot));
                }
            }
        }

        for (int item = 1; item < graph.Items.Limit; item++)
        {
            ReadOnlySpan<int> users = graph.Members[item];
            for (int slot = 0; slot < users.Length; slot++)
            {
                balance -=
                    users[slot] == 0
                        ? 0
                        : Hash(users[slot], item, graph.ChannelOf(new ItemId(item)), graph.Members.Weights.Get(item, slot));
            }
        }

        return balance == 0;
    }
}
