using static ImRw.Core.Snapshots.SnapshotReader;

namespace ImRw.Core.Snapshots;

/// <summary>A user's id with a profile.</summary>
internal static class ProfileCodec
{
    /// <summary>The least that one takes, in any version.</summary>
    public const int LeastBytes = 20;

    private static readonly EventRules Rules = new(null);

    public static void Write(SnapshotWriter writer, string user, Profile profile)
    {
        writer.WriteText(user);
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

    public static (string User, Profile Profile) Read(SnapshotReader reader, int version)
    {
        string user = reader.ReadText();
        double cost = reader.Read<double>();
        int eligible = version >= 2 ? reader.Read<int>() : 1;
        Require(eligible is 0 or 1, "a profile is neither eligible nor not");
        List<string> segments = reader.ReadEach(reader.ReadText);
        List<(string Kind, double Chance)>? alpha =
            reader.Read<int>() == 0 ? null : reader.ReadEach(() => (reader.ReadText(), reader.Read<double>()));
        Require(alpha?.DistinctBy(pair => pair.Kind).Count() == alpha?.Count, "a profile repeats a kind");
        var profile = new Profile(alpha?.ToDictionary(), segments, cost) { Eligible = eligible == 1 };
        Require(user.Length > 0 && Rules.Check(profile) is null, "a profile is invalid");
        return (user, profile);
    }
}
