using System.Text;
using ImRw.Core.Network;
using static ImRw.Core.Snapshots.SnapshotReader;

namespace ImRw.Core.Snapshots;

/// <summary>The sections that follow the graph, from version 2 on. Each is there only if it has something to say.</summary>
internal static class SectionCodec
{
    private const int RowBytes = 40;

    private enum Section
    {
        Topics = 1,
        Rows = 2,
        Times = 3,
        Names = 4,
        Consent = 5,
        Leap = 6,
        Values = 7,
        Categories = 8,
        LinkOrder = 9,
        Outcomes = 10,
    }

    /// <summary>The oldest version that has all the sections which this network needs, so that older releases open what they can.</summary>
    public static int VersionFor(LiveNetwork network) =>
        HasConsent(network.Graph.Profiles)
        || network.Pairs.Clock.Waiting is not null
        || ProfilePartCodec.Values.IsNeeded(network, network.Graph.Profiles.ValuedCount)
        || network.Graph is { Categories.Any: true } or { Outcomes.Books.Count: > 0 } or { Fading: not null } or { Weigher: not null }
            ? 3
            : 2;

    public static void Write(SnapshotWriter writer, SavedState state)
    {
        if (state.Position.Topics.Length > 0)
        {
            writer.Write(Section.Topics);
            foreach (TopicPosition topic in state.Position.Topics)
            {
                writer.Write(topic.Content);
                writer.WriteList<long>([.. topic.LastRecords.Select(last => last.Offset)]);
                writer.WriteList<int>([.. topic.LastRecords.Select(last => last.Epoch)]);
            }
        }

        if (state.Network.Rows is { } rows)
        {
            writer.Write(Section.Rows);
            WriteRows(writer, rows);
        }

        if (TimesCodec.IsNeeded(state.Network.Model))
        {
            writer.Write(Section.Times);
            TimesCodec.Write(writer, state.Network);
        }

        Hypergraph graph = state.Network.Graph;
        ProfileTable profiles = graph.Profiles;
        if (ProfilePartCodec.Names.IsNeeded(state.Network, profiles.NamedCount))
        {
            writer.Write(Section.Names);
            ProfilePartCodec.Names.Write(writer, state.Network, profiles.NamedCount);
        }

        if (HasConsent(profiles))
        {
            writer.Write(Section.Consent);
            writer.WriteEach([.. profiles.OptedOut.All], writer.WriteText);
            writer.WriteEach([.. profiles.EligibleByOmission.All], writer.WriteText);
        }

        if (state.Network.Pairs.Clock.Waiting is { } leap)
        {
            writer.Write(Section.Leap);
            writer.Write(leap.TimeMs);
            writer.Write(leap.Event);
        }

        if (ProfilePartCodec.Values.IsNeeded(state.Network, profiles.ValuedCount))
        {
            writer.Write(Section.Values);
            ProfilePartCodec.Values.Write(writer, state.Network, profiles.ValuedCount);
        }

        if (graph.Categories.Any)
        {
            writer.Write(Section.Categories);
            CategoriesCodec.Write(writer, graph);
        }

        if (graph.Weigher is not null)
        {
            writer.Write(Section.LinkOrder);
            LinkOrderCodec.Write(writer, graph);
        }

        if (graph.Outcomes.Books.Count > 0)
        {
            writer.Write(Section.Outcomes);
            OutcomesCodec.Write(writer, graph.Outcomes);
        }
    }

    /// <summary>Returns the position and the settings with what the sections add to them.</summary>
    public static (InputPosition, Shaping) Read(
        SnapshotReader reader,
        LiveNetwork network,
        int[] channels,
        InputPosition position,
        Shaping stored
    )
    {
        for (Section last = 0; reader.Remaining > 0;)
        {
            Section section = reader.Read<Section>();
            Require(section > last && Enum.IsDefined(section), "a section is unknown or out of order");
            last = section;
            switch (section)
            {
                case Section.Topics:
                    position = new InputPosition(position.Topics.Select(topic => ReadTopic(reader, topic)));
                    break;
                case Section.Rows:
                    ReadRows(reader, network);
                    break;
                case Section.Times:
                    stored = TimesCodec.Read(reader, network, channels, stored);
                    break;
                case Section.Names:
                    ProfilePartCodec.Names.Read(reader, network);
                    break;
                case Section.Consent:
                    ReadIds(reader, network.Graph.Profiles.OptedOut);
                    ReadIds(reader, network.Graph.Profiles.EligibleByOmission);
                    break;
                case Section.Leap:
                    var leap = new Leap(reader.Read<long>(), reader.Read<ulong>());
                    Require(leap.TimeMs is >= Limit.MinTimeMs and <= Limit.MaxTimeMs, "a waiting time is out of range");
                    network.Pairs.Clock.Waiting = leap;
                    break;
                case Section.Values:
                    ProfilePartCodec.Values.Read(reader, network);
                    break;
                case Section.Categories:
                    CategoriesCodec.Read(reader, network.Graph);
                    break;
                case Section.Outcomes:
                    OutcomesCodec.Read(reader, network.Graph.Outcomes);
                    break;
                default:
                    LinkOrderCodec.Read(reader, network.Graph);
                    break;
            }
        }

        return (position, stored);
    }

    private static bool HasConsent(ProfileTable profiles) => profiles.OptedOut.Count + profiles.EligibleByOmission.Count > 0;

    private static void ReadIds(SnapshotReader reader, IdSet ids)
    {
        foreach (byte[] id in reader.ReadEach(() => Encoding.UTF8.GetBytes(reader.ReadText())))
        {
            Require(id.Length is > 0 and <= Limit.MaxIdBytes && ids.Set(id, true), "a user's consent is invalid");
        }
    }

    private static TopicPosition ReadTopic(SnapshotReader reader, TopicPosition topic)
    {
        TopicContent content = reader.Read<TopicContent>();
        long[] offsets = [.. reader.ReadList<long>()];
        int[] epochs = [.. reader.ReadList<int>()];
        LastRecord[] lasts = [.. offsets.Zip(epochs, (offset, epoch) => new LastRecord(offset, epoch))];
        Require(
            Enum.IsDefined(content)
                && offsets.Length == epochs.Length
                && lasts.Length <= topic.Offsets.Length
                && lasts.Zip(topic.Offsets, (last, next) => !last.IsKnown || (last.Offset >= 0 && last.Offset < next)).All(sound => sound),
            "a topic's details do not fit its offsets"
        );
        return new TopicPosition(topic.Name, topic.Id, topic.Offsets) { Content = content, LastRecords = [.. lasts] };
    }

    private static void WriteRows(SnapshotWriter writer, RowKeeper rows)
    {
        writer.Write(rows.Pairs.Count);
        foreach ((UInt128 id, Holding holding) in rows.Pairs.All)
        {
            writer.Write(id);
            writer.Write(holding.Pair.User.Number);
            writer.Write(holding.Pair.Other);
            writer.Write(holding.Occurrence.TimeMs);
            writer.Write(holding.Occurrence.Weight);
        }

        writer.WriteEach(rows.Profiles.All, row =>
        {
            writer.Write(row.Id);
            writer.Write(row.TimeMs);
            ProfileCodec.Write(writer, row.User, row.Profile);
        });
    }

    private static void ReadRows(SnapshotReader reader, LiveNetwork network)
    {
        RowKeeper rows = network.KeepRows();
        for (int left = reader.ReadCount(RowBytes); left > 0; left--)
        {
            UInt128 id = reader.Read<UInt128>();
            var pair = new Pair(new UserId(reader.Read<int>()), reader.Read<int>());
            var occurrence = new Occurrence(ReadTime(reader), reader.Read<double>());
            Require(TimesCodec.IsIn(network, pair), "a row holds something that is not in the network");
            Require(
                occurrence.Weight == ListWeights.Clamp(occurrence.Weight) && rows.TryLoad(id, new Holding(pair, occurrence)),
                "a row is invalid"
            );
        }

        for (int left = reader.ReadCount(ProfileCodec.LeastBytes); left > 0; left--)
        {
            UInt128 id = reader.Read<UInt128>();
            long timeMs = ReadTime(reader);
            (string user, Profile profile) = ProfileCodec.Read(reader, SnapshotFile.Version);
            Require(rows.TryLoad(new ProfileRow(id, user, timeMs, profile)), "a row is invalid");
        }
    }

    private static long ReadTime(SnapshotReader reader)
    {
        long timeMs = reader.Read<long>();
        Require(TimesCodec.IsTime(timeMs), "a row's time is out of range");
        return timeMs;
    }
}
