using System.Collections.Immutable;
using System.Text;
using ImRw.Core.Events;
using ImRw.Core.Network;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Decoding;
using ImRw.Streaming.Tracking;
using static ImRw.Streaming.Snapshots.SnapshotReader;

namespace ImRw.Streaming.Snapshots;

/// <summary>All that a restart needs. The walks follow from the network.</summary>
internal sealed record WorkerState(LiveNetwork Network, InputPosition Position, ImmutableDictionary<string, long> Sequences);

/// <summary>The body of a snapshot, as docs/snapshots.md describes it. It writes the newest version and reads them all.</summary>
internal static class SnapshotCodec
{
    public static void Write(SnapshotWriter writer, WorkerState state)
    {
        LiveNetwork network = state.Network;
        writer.Clear();
        writer.Write(network.Settings.MinRating);
        writer.Write(network.Settings.Undirected ? 1 : 0);
        writer.Write((long)(network.Settings.ActivityTtl?.TotalMilliseconds ?? 0));
        writer.Write(network.Clock?.NewestMs ?? NetworkEvent.NoTime);
        writer.WriteEach(network.Graph.Kinds.Names, writer.WriteText);
        writer.WriteEach(
            state.Position.Topics,
            topic =>
            {
                writer.WriteText(topic.Name);
                writer.WriteText(topic.Id);
                writer.WriteList(topic.Offsets.AsSpan());
            }
        );
        writer.WriteEach(
            [.. state.Sequences.OrderBy(pair => pair.Key, StringComparer.Ordinal)],
            pair =>
            {
                writer.WriteText(pair.Key);
                writer.Write(pair.Value);
            }
        );
        writer.WriteEach(network.Erased.Hashes, writer.Write);
        writer.Write(network.Graph.Profiles.Count);
        foreach ((string user, Profile profile) in network.Graph.Profiles.All)
        {
            writer.WriteText(user);
            WriteProfile(writer, profile);
        }

        GraphCodec.Write(writer, network);
    }

    /// <exception cref="InvalidDataException">The bytes are no snapshot.</exception>
    /// <exception cref="UsageException">The snapshot was shaped by other settings.</exception>
    public static WorkerState Read(SnapshotReader reader, NetworkSettings settings, int version)
    {
        (double minRating, int undirected, long timeToLiveMs, long newestMs) = (
            reader.Read<double>(),
            reader.Read<int>(),
            reader.Read<long>(),
            reader.Read<long>()
        );
        Require(double.IsFinite(minRating) && undirected is 0 or 1 && timeToLiveMs is >= 0 and < 1L << 48, "its settings are out of range");
        Require(newestMs == NetworkEvent.NoTime || newestMs == EventTime.FromUnixMs(newestMs), "its clock is out of range");
        RefuseOtherSettings(settings, minRating, undirected == 1, timeToLiveMs == 0 ? null : TimeSpan.FromMilliseconds(timeToLiveMs));

        List<string> kinds = reader.ReadEach(reader.ReadText);
        Require(!kinds.Contains("") && kinds.Distinct().Count() == kinds.Count, "its kinds are not distinct");
        var network = new LiveNetwork(settings, kinds);
        var position = new InputPosition(
            [.. reader.ReadEach(() => new TopicPosition(reader.ReadText(), reader.ReadText(), [.. reader.ReadList<long>()]))]
        );
        List<(string Campaign, long Sequence)> sequences = reader.ReadEach(() => (reader.ReadText(), reader.Read<long>()));
        Require(
            position.Offsets.All(next => next.Offset >= 0) && sequences.DistinctBy(pair => pair.Campaign).Count() == sequences.Count,
            "its offsets or sequences are impossible"
        );
        for (int left = reader.ReadCount(16); left > 0; left--)
        {
            network.Erased.Hashes.Add(reader.Read<UInt128>());
        }

        var rules = new EventRules(null);
        for (int left = reader.ReadCount(20); left > 0; left--)
        {
            (byte[] user, Profile profile) = (reader.ReadUtf8().ToArray(), ReadProfile(reader, version));
            Require(user.Length > 0 && rules.Check(profile) is null, "a profile is invalid");
            network.Graph.Profiles.Set(user, profile);
        }

        GraphCodec.Read(reader, network, [.. kinds.Select(kind => network.Graph.Kinds.IndexOf(Encoding.UTF8.GetBytes(kind)))]);
        Require(reader.Remaining == 0, "there are bytes after its end");
        for (int user = 1; network.Graph.Profiles.Count > 0 && user < network.Graph.Users.Limit; user++)
        {
            network.Graph.BindProfile(user);
        }

        network.AdvanceTo(newestMs);
        return new WorkerState(network, position, sequences.ToImmutableDictionary(pair => pair.Campaign, pair => pair.Sequence));
    }

    /// <summary>
    /// These settings decided what the past events did, and the events are not kept. Only a shorter time to live can be applied
    /// afterwards.
    /// </summary>
    private static void RefuseOtherSettings(NetworkSettings settings, double minRating, bool undirected, TimeSpan? timeToLive)
    {
        string?[] stored =
        [
            minRating == settings.MinRating ? null : $"{Settings.MinRating.Flag} {minRating}",
            undirected == settings.Undirected ? null
            : undirected ? Settings.Undirected.Flag
            : $"no {Settings.Undirected.Flag}",
            timeToLive == settings.ActivityTtl || settings.ActivityTtl < timeToLive ? null
            : timeToLive is { } span ? $"{Settings.ActivityTtl.Flag} {Quantities.Format(span)} (or less)"
            : $"no {Settings.ActivityTtl.Flag}",
        ];
        if (string.Join(" and ", stored.OfType<string>()) is { Length: > 0 } differences)
        {
            throw new UsageException(
                $"The snapshot's network was built with {differences}, and a network cannot be converted. Either go back to that, "
                    + "or use an empty "
                    + $"{Settings.StateDirectory.Flag} to rebuild from the topics, which needs them to hold the whole history."
            );
        }
    }

    private static void WriteProfile(SnapshotWriter writer, Profile profile)
    {
        writer.Write(profile.Cost);
        writer.Write(profile.Eligible ? 1 : 0);
        writer.WriteEach(profile.Segments, writer.WriteText);
        writer.Write(profile.Alpha is null ? 0 : 1);
        if (profile.Alpha is not null)
        {
            writer.WriteEach(
                profile.Alpha,
                pair =>
                {
                    writer.WriteText(pair.Key);
                    writer.Write(pair.Value);
                }
            );
        }
    }

    private static Profile ReadProfile(SnapshotReader reader, int version)
    {
        double cost = reader.Read<double>();
        int eligible = version >= 2 ? reader.Read<int>() : 1;
        Require(eligible is 0 or 1, "a profile is neither eligible nor not");
        List<string> segments = reader.ReadEach(reader.ReadText);
        List<(string Kind, double Share)>? alpha =
            reader.Read<int>() == 0 ? null : reader.ReadEach(() => (reader.ReadText(), reader.Read<double>()));
        Require(alpha?.DistinctBy(pair => pair.Kind).Count() == alpha?.Count, "a profile repeats a kind");
        return new Profile(alpha?.ToDictionary(), segments, cost) { Eligible = eligible == 1 };
    }
}
