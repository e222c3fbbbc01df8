using System.Globalization;

namespace ImRw;

/// <summary>Whom seeds reach, as a table.</summary>
internal static class ReachCsv
{
    /// <summary>A header and a line for each user, without their line ends.</summary>
    public static IEnumerable<string> LinesOf(Reach reach) =>
        reach
            .Users.Select(user =>
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{Csv.Cell(user.User)},{user.Probability},{Csv.Cell(user.Seed)},{Csv.Cell(user.Name)},{Csv.Cell(user.SeedName)}"
                )
            )
            .Prepend("user,probability,seed,name,seed_name");
}
