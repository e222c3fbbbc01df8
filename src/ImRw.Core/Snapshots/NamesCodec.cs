using System.Text;
using ImRw.Core.Network;
using static ImRw.Core.Snapshots.SnapshotReader;

namespace ImRw.Core.Snapshots;

/// <summary>The names in profiles: those of users, then those of a change stream's rows.</summary>
internal static class NamesCodec
{
    public static bool IsNeeded(LiveNetwork network) => network.Graph.Profiles.NamedCount > 0 || NamedRows(network).Any();

    public static void Write(SnapshotWriter writer, LiveNetwork network)
    {
        writer.Write(network.Graph.Profiles.NamedCount);
        foreach ((string user, Profile profile) in network.Graph.Profiles.All.Where(entry => entry.Profile.Name is not null))
        {
            writer.WriteText(user);
            writer.WriteText(profile.Name!);
        }

        writer.WriteEach(
            [.. NamedRows(network)],
            row =>
            {
                writer.Write(row.Id);
                writer.WriteText(row.Profile.Name!);
            }
        );
    }

    /// <summary>Call before users are given their profiles.</summary>
    public static void Read(SnapshotReader reader, LiveNetwork network)
    {
        ProfileTable profiles = network.Graph.Profiles;
        for (int left = reader.ReadCount(10); left > 0; left--)
        {
            byte[] user = Encoding.UTF8.GetBytes(reader.ReadText());
            Require(user.Length > 0 && profiles.Set(user, profiles.Of(user).Named(ReadName(reader))), "a name is invalid");
        }

        for (int left = reader.ReadCount(21); left > 0; left--)
        {
            UInt128 id = reader.Read<UInt128>();
            ProfileRow? row = network.Rows?.Profiles.Find(id);
            Require(row is not null, "a name belongs to no row");
            network.Rows!.Profiles.Remove(id);
            network.Rows.Profiles.Add(row! with { Profile = row.Profile.Named(ReadName(reader)) });
        }
    }

    private static IEnumerable<ProfileRow> NamedRows(LiveNetwork network) =>
        network.Rows?.Profiles.All.Where(row => row.Profile.Name is not null) ?? [];

    private static string ReadName(SnapshotReader reader)
    {
        string name = reader.ReadText();
        Require(Encoding.UTF8.GetByteCount(name) <= Limit.MaxIdBytes, "a name is too long");
        return name;
    }
}
