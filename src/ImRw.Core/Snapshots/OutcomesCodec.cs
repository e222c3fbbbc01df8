using System.Text;
using ImRw.Core.Network;
using static ImRw.Core.Snapshots.SnapshotReader;

namespace ImRw.Core.Snapshots;

/// <summary>The section of outcomes. Campaigns and users stand in the order of their names, so the bytes do not depend on the past.</summary>
internal static class OutcomesCodec
{
    private enum Membership
    {
        None,
        Invited,
        HeldOut,
    }

    public static void Write(SnapshotWriter writer, OutcomeTable outcomes) => writer.WriteEach(outcomes.Books, book =>
        {
            writer.WriteText(book.Key);
            writer.WriteEach([.. book.Value.All.OrderBy(pair => pair.Key, StringComparer.Ordinal)], pair =>
                Write(writer, pair.Key, pair.Value)
            );
        });

    public static void Read(SnapshotReader reader, OutcomeTable outcomes)
    {
        for (int books = reader.ReadCount(2 * sizeof(int)); books > 0; books--)
        {
            OutcomeBook book = outcomes.Open(ReadId(reader));
            for (int users = reader.ReadCount(3 * sizeof(long)); users > 0; users--)
            {
                string user = ReadId(reader);
                var standing = new Standing(
                    reader.Read<OutcomeStatus>(),
                    ReadTime(reader),
                    ReadTime(reader),
                    ReadTime(reader),
                    ReadMember(reader)
                );
                Require(
                    Enum.IsDefined(standing.Answer)
                        && standing.Answer != OutcomeStatus.Adopted
                        && !book.All.ContainsKey(user)
                        && book.Set(user, standing),
                    "an outcome is invalid"
                );
            }
        }
    }

    private static void Write(SnapshotWriter writer, string user, Standing standing)
    {
        writer.WriteText(user);
        writer.Write(standing.Answer);
        writer.Write(standing.AnswerMs);
        writer.Write(standing.AdoptedMs);
        writer.Write(standing.TakenBackMs);
        if (standing.Member is not ({ } place, bool heldOut, long timeMs))
        {
            writer.Write(Membership.None);
            return;
        }

        writer.Write(heldOut ? Membership.HeldOut : Membership.Invited);
        writer.Write(timeMs);
        writer.WriteText(place.Id);
        writer.Write(place.Rank);
        writer.Write(place.Group);
        writer.Write(place.Cost);
        writer.Write(place.Predicted);
        writer.Write(place.Adopters);
        writer.WriteEach(place.Around, pair =>
        {
            writer.WriteText(pair.Key);
            writer.Write(pair.Value);
        });
    }

    private static WaveMember? ReadMember(SnapshotReader reader)
    {
        Membership membership = reader.Read<Membership>();
        if (membership == Membership.None)
        {
            return null;
        }

        long timeMs = ReadTime(reader);
        Dictionary<string, double> around = [];
        var place = new WavePlace(
            reader.ReadText(),
            reader.Read<int>(),
            reader.Read<int>(),
            reader.Read<double>(),
            reader.Read<double>(),
            reader.Read<int>(),
            around
        );
        bool distinct = reader.ReadEach(() => around.TryAdd(reader.ReadText(), reader.Read<double>())).TrueForAll(added => added);
        Require(Enum.IsDefined(membership) && timeMs != Standing.Never && distinct && place.IsSound, "a member of a wave is invalid");
        return new WaveMember(place, membership == Membership.HeldOut, timeMs);
    }

    private static string ReadId(SnapshotReader reader)
    {
        string id = reader.ReadText();
        Require(Encoding.UTF8.GetByteCount(id) is > 0 and <= Limit.MaxIdBytes, "an outcome's campaign or user is invalid");
        return id;
    }

    private static long ReadTime(SnapshotReader reader)
    {
        long timeMs = reader.Read<long>();
        Require(timeMs is Standing.Never or (>= Limit.MinTimeMs and <= Limit.MaxTimeMs), "an outcome's time is out of range");
        return timeMs;
    }
}
