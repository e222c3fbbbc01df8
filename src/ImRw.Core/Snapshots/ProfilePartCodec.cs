using System.Text;
using ImRw.Core.Network;
using static ImRw.Core.Snapshots.SnapshotReader;

namespace ImRw.Core.Snapshots;

/// <summary>The parts of profiles that have a section each: that part of users' profiles, then of those in a change stream's rows.</summary>
/// <param name="has">Whether a profile has anything to say there.</param>
/// <param name="write">Writes that.</param>
/// <param name="read">Gives a profile with what was written.</param>
internal sealed class ProfilePartCodec(
    Func<Profile, bool> has,
    Action<SnapshotWriter, Profile> write,
    Func<SnapshotReader, Profile, Profile> read
)
{
    private static readonly EventRules Rules = new(null);

    public static ProfilePartCodec Names { get; } =
        new(
            profile => profile.Name is not null,
            (writer, profile) => writer.WriteText(profile.Name!),
            (reader, profile) => profile.Named(reader.ReadText())
        );

    public static ProfilePartCodec Values { get; } =
        new(
            profile => profile.Value != 1,
            (writer, profile) => writer.Write(profile.Value),
            (reader, profile) => profile.Valued(reader.Read<double>())
        );

    /// <summary><paramref name="users"/> is how many users' profiles have the part.</summary>
    public bool IsNeeded(LiveNetwork network, int users) => users > 0 || RowsOf(network).Any();

    /// <inheritdoc cref="IsNeeded"/>
    public void Write(SnapshotWriter writer, LiveNetwork network, int users)
    {
        writer.Write(users);
        foreach ((string user, Profile profile) in network.Graph.Profiles.All.Where(entry => has(entry.Profile)))
        {
            writer.WriteText(user);
            write(writer, profile);
        }

        writer.WriteEach(
            [.. RowsOf(network)],
            row =>
            {
                writer.Write(row.Id);
                write(writer, row.Profile);
            }
        );
    }

    /// <summary>Call before users are given their profiles.</summary>
    public void Read(SnapshotReader reader, LiveNetwork network)
    {
        ProfileTable profiles = network.Graph.Profiles;
        for (int left = reader.ReadCount(10); left > 0; left--)
        {
            byte[] user = Encoding.UTF8.GetBytes(reader.ReadText());
            Require(user.Length > 0 && profiles.Set(user, Completed(reader, profiles.Of(user))), "a part of a profile says nothing");
        }

        for (int left = reader.ReadCount(21); left > 0; left--)
        {
            UInt128 id = reader.Read<UInt128>();
            ProfileRow? row = network.Rows?.Profiles.Find(id);
            Require(row is not null, "a part of a profile belongs to no row");
            network.Rows!.Profiles.Remove(id);
            network.Rows.Profiles.Add(row! with { Profile = Completed(reader, row.Profile) });
        }
    }

    private IEnumerable<ProfileRow> RowsOf(LiveNetwork network) => network.Rows?.Profiles.All.Where(row => has(row.Profile)) ?? [];

    private Profile Completed(SnapshotReader reader, Profile profile)
    {
        profile = read(reader, profile);
        Require(Rules.Check(profile) is null, "a profile is invalid");
        return profile;
    }
}
