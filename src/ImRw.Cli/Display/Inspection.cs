using ImRw.Client;
using ImRw.Core;

namespace ImRw.Cli.Display;

/// <summary>What <c>imrw inspect</c> finds. It is also the shape of its JSON.</summary>
internal sealed record Inspection(
    IReadOnlyList<InspectedFile> Files,
    NetworkSize Network,
    NetworkDegrees Degrees,
    IReadOnlyList<SharedUsers> Overlap,
    MemoryNeed Memory,
    IReadOnlyList<string> Notes
)
{
    public void WriteTo(TextWriter output)
    {
        foreach (InspectedFile file in Files)
        {
            output.WriteLine($"{file.Name}\n  {file.Holds}; {file.Understood}\n  {file.Rows}; {file.Users:N0} users");
            file.FirstRows.ToList().ForEach(sentence => output.WriteLine($"    {sentence}"));
            output.WriteLine();
        }

        output.WriteLine($"{SeedText.Size(Network)}\n\n{"",-22}{"none",10}{"mean",9}{"median",8}{"90%",8}{"99%",8}{"most",10}");
        WriteSpread(output, "followers of a user", Degrees.Followers);
        WriteSpread(output, "users a user follows", Degrees.Follows);
        WriteSpread(output, "activities of a user", Degrees.Activities);
        WriteSpread(output, "members of an item", Degrees.Members);
        output.WriteLine();
        foreach (SharedUsers shared in Overlap)
        {
            output.WriteLine(
                $"{shared.First} and {shared.Second} share {shared.Users:N0} users: "
                    + $"{shared.ShareOfFirst * 100:F0}% of the first's, and {shared.ShareOfSecond * 100:F0}% of the second's."
            );
        }

        output.WriteLine(
            $"Memory: about {SeedText.Bytes(Memory.NetworkBytes + Memory.WalkBytes)}, of which {SeedText.Bytes(Memory.WalkBytes)} is "
                + $"{Memory.WalksPerUser:N0} walks for each user. This process may use {SeedText.Bytes(Memory.AvailableBytes)}."
        );
        Notes.ToList().ForEach(output.WriteLine);
    }

    private static void WriteSpread(TextWriter output, string what, DegreeSpread spread)
    {
        if (spread.Top is { } top)
        {
            output.WriteLine(
                $"{what,-22}{spread.WithNone,10:N0}{spread.Mean,9:N1}{spread.Median,8:N0}{spread.Percentile90,8:N0}{spread.Percentile99,8:N0}"
                    + $"{spread.Most,10:N0}  {SafeText.Escape(top)}"
            );
        }
    }
}

internal sealed record InspectedFile(string Name, string Holds, string Understood, string Rows, int Users, IReadOnlyList<string> FirstRows);

internal sealed record SharedUsers(string First, string Second, int Users, double ShareOfFirst, double ShareOfSecond);

internal sealed record MemoryNeed(long NetworkBytes, long WalkBytes, int WalksPerUser, long AvailableBytes);
