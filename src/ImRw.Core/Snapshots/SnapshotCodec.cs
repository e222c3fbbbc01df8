using System.Text;
using ImRw.Core.Network;
using static ImRw.Core.Snapshots.SnapshotReader;

namespace ImRw.Core.Snapshots;

/// <summary>All that a restart needs. The walks follow from the network.</summary>
internal sealed record SavedState(LiveNetwork Network, InputPosition Position, IReadOnlyDictionary<string, long> Sequences);

/// <summary>The body of a snapshot, as docs/snapshots.md describes it. It reads every version.</summary>
internal static class SnapshotCodec
{
    [Flags]
    private enum LinkForm
    {
        Undirected = 1,
        Lasting = 2,
    }

    public static void Write(SnapshotWriter writer, SavedState state)
    {
        LiveNetwork network = state.Network;
        writer.Write(network.Model.MinRating);
        writer.Write((network.Model.Undirected ? LinkForm.Undirected : 0) | (network.Model.LinksOutlast ? LinkForm.Lasting : 0));

        // Version 1 had its time to live here, and the times among the choices. They have a section now, and this is the half-life, negated.
        writer.Write(-network.Graph.Fading?.HalfLifeMs ?? 0);
        writer.Write(network.Pairs.Clock.NowMs);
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
            ProfileCodec.Write(writer, user, profile);
        }

        GraphCodec.Write(writer, network);
        SectionCodec.Write(writer, state);
    }

    /// <exception cref="InvalidDataException">The bytes are no snapshot.</exception>
    /// <exception cref="UsageException">The snapshot was shaped by another model.</exception>
    public static SavedState Read(SnapshotReader reader, ModelOptions model, int version)
    {
        double minRating = reader.Read<double>();
        LinkForm links = reader.Read<LinkForm>();
        long spanMs = reader.Read<long>();
        Require(spanMs is > -(1L << 48) and < 1L << 48 && (spanMs >= 0 || version >= 3), "its settings are out of range");
        long timeToLiveMs = Math.Max(0, spanMs);
        long newestMs = reader.Read<long>();
        Require(
            double.IsFinite(minRating) && (links & ~(LinkForm.Undirected | (spanMs < 0 ? LinkForm.Lasting : 0))) == 0,
            "its settings are out of range"
        );
        Require(newestMs == Utf8Event.NoTime || newestMs is >= Limit.MinTimeMs and <= Limit.MaxTimeMs, "its clock is out of range");

        List<string> kinds = reader.ReadEach(reader.ReadText);
        Require(!kinds.Contains("") && kinds.Distinct().Count() == kinds.Count, "its kinds are not distinct");
        var stored = new Shaping(
            minRating,
            links.HasFlag(LinkForm.Undirected),
            Repeats.Replace,
            [0, .. kinds.Select(_ => timeToLiveMs)],
            HalfLifeMs: Math.Max(0, -spanMs),
            links.HasFlag(LinkForm.Lasting)
        );
        stored.RequireSameEdges(model);
        var network = new LiveNetwork(model, kinds);
        int[] channels = [Kinds.LinkChannel, .. kinds.Select(kind => network.Graph.Kinds.IndexOf(Encoding.UTF8.GetBytes(kind)) + 1)];
        var position = new InputPosition(reader.ReadEach(() => ReadTopic(reader)));
        List<(string Campaign, long Sequence)> sequences = reader.ReadEach(() => (reader.ReadText(), reader.Read<long>()));
        Require(sequences.DistinctBy(pair => pair.Campaign).Count() == sequences.Count, "a campaign has two sequences");
        for (int left = reader.ReadCount(16); left > 0; left--)
        {
            network.Erased.Hashes.Add(reader.Read<UInt128>());
        }

        for (int left = reader.ReadCount(ProfileCodec.LeastBytes); left > 0; left--)
        {
            (string user, Profile profile) = ProfileCodec.Read(reader, version);
            network.Graph.Profiles.Set(Encoding.UTF8.GetBytes(user), profile);
        }

        GraphCodec.Read(reader, network, channels, withTimes: timeToLiveMs > 0);
        Require(version >= 2 || reader.Remaining == 0, "there are bytes after its end");
        (position, stored) = SectionCodec.Read(reader, network, channels, position, stored);
        stored.RequireSameAgeing(network, channels);
        network.Graph.Weigher?.UpdateAll();
        for (
            int user = 1;
            network.Graph.Profiles.Count + network.Graph.Profiles.OptedOut.Count > 0 && user < network.Graph.Users.Limit;
            user++
        )
        {
            network.Graph.BindProfile(new UserId(user));
        }

        Require(network.Pairs.Clock.Waiting is null || newestMs != Utf8Event.NoTime, "a time waits for a clock that has not started");
        Require(network.Graph.Fading is null || TimesCodec.FitTheClock(network, newestMs), "its times do not fit its clock");
        network.Pairs.Clock.AdvanceTo(newestMs);
        return new SavedState(network, position, sequences.ToDictionary());
    }

    private static TopicPosition ReadTopic(SnapshotReader reader)
    {
        string name = reader.ReadText();
        string id = reader.ReadText();
        ReadOnlySpan<long> offsets = reader.ReadList<long>();
        Require(!offsets.ContainsAnyInRange(long.MinValue, -1), "an offset is negative");
        return new TopicPosition(name, id, [.. offsets])
        {
            Content = offsets.ContainsAnyExcept(0) ? TopicContent.Unrecorded : TopicContent.Unseen,
        };
    }
}
