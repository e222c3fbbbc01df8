using System.Globalization;
using ImRw.Client;

namespace ImRw.Web.Api;

/// <summary>A seed set as a header and a line for each seed, without their line ends.</summary>
internal static class SeedCsv
{
    public static IEnumerable<string> LinesOf(SeedSet set) => set.Seeds.Select(Line).Prepend("rank,user,gain");

    /// <summary>With more columns after the same three.</summary>
    public static IEnumerable<string> LinesOf(SeedSet set, IReadOnlyList<UserProfile> profiles) =>
        set
            .Seeds.Select(
                (seed, index) =>
                    string.Create(
                        CultureInfo.InvariantCulture,
                        $"{Line(seed, index)},{Csv.Cell(profiles[index].Name)},{seed.Cost},{Csv.Cell(string.Join(';', profiles[index].Segments))}"
                    )
            )
            .Prepend("rank,user,gain,name,cost,segments");

    private static string Line(Seed seed, int index) =>
        string.Create(CultureInfo.InvariantCulture, $"{index + 1},{Csv.Cell(seed.User)},{seed.Gain}");
}
